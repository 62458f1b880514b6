//! The pager, colour, columns and the editor at a terminal, and output that cannot be written.

use crate::script::check;

#[test]
fn a_terminal_gets_what_git_gives_it() {
    let probe = crate::support::Sandbox::new("").try_sh("script -qec 'test -t 1' /dev/null");
    if !probe.status.success() {
        return crate::support::harness::skip("util-linux's script cannot make a terminal here");
    }
    check(
        r#"
        printf '#!/bin/sh\necho "$0 $LESS $LV $COLUMNS $GIT_PAGER_IN_USE"; sed "s/^/paged /"\n' >../pager && chmod +x ../pager && cp ../pager ../other
        ---
        in export TERM=xterm PAGER=~/pager && at_terminal() { script -qec "stty cols 30; $*" /dev/null; }
        each at_terminal {}
        | git branch -avv | git -P branch | git -c pager.branch=false branch | git -c pager.branch=../other branch | git -c core.pager=../other branch
        | GIT_PAGER=cat git branch | GIT_PAGER= git -c column.ui=auto branch -a | LESS=x LV=y git -c column.ui=auto branch -a | TERM=dumb git branch | NO_COLOR=1 git branch
        | git -c color.pager=false branch | git -c color.ui=never branch | git branch --show-current | git branch x origin/main | git -p branch -d x
        | git branch --contains nowhere | git branch --sort=nothing | "git branch --format='%(color:red)%(authordate:auto:short)'" | PAGER=false git branch -l none
        | "git branch >/dev/null" | GIT_EDITOR=true git branch --edit-description
        | git branch -d topic~ a..b | git branch a..b | git branch -u nowhere | git -c color.advice=false branch a..b | PAGER=no-such-pager git branch | PAGER=./no-such git branch | git branch -h
        | git -p branch -d nowhere | GIT_EDITOR=false TERM=dumb git branch --edit-description
    "#,
    );
}

crate::cases! {
    output_that_cannot_be_written_ends_the_command: check(r#"
        seq 4000 | sed "s,.*,$(git rev-parse main) refs/heads/b&," >.git/packed-refs
        ---
        (b -v --no-abbrev; echo "status $?" >&2) 2>status | head -n 1; cat status
        b >&-
        test ! -w /dev/full || b -l main >/dev/full
    "#);
}
