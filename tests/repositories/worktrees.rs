//! Linked worktrees, operations in progress, and submodules.

crate::cases! {
    a_rename_reaches_every_worktree: check_both_formats(r#"
        git worktree add -q ../one topic && git worktree add -qf ../two topic && git worktree add -q --detach '../with space' release
        ---
        in cd ../one
        usual
        each b {}
        | -D main | -f main | -m topic other | -m main trunk | -C release trunk | --color -vv | x main-worktree/HEAD | y worktrees/two/HEAD
        | -M other trunk | -vv
    "#);
    each_head_logs_what_happens_to_its_branch: check_both_formats(r#"
        git worktree add -q ../one topic && git worktree add -qf ../two main
        ---
        each (cd {}; b -c main main; b -m main main; b -m topic topic; b -c topic topic; b -m main m; b -m m main; b -m topic t; b -m t topic)
        | . | ../one | ../two
    "#);
    a_head_that_is_unborn_or_behind_an_alias_logs_too: check_both_formats(r#"
        needs 2.47
        git worktree add -q ../one topic && git worktree add -qf ../two main
        ---
        each (cd {}; for verb in -c -m; do git symbolic-ref HEAD refs/heads/unborn; b -f from release; b $verb from unborn; git switch -q --detach; b -D unborn; done)
        | . | ../one
        each (git symbolic-ref HEAD refs/heads/unborn; cd ../one; b -f from release; b {} from unborn; git update-ref -d refs/heads/unborn)
        | -c | -m
        git symbolic-ref HEAD refs/heads/unborn && b -M release
        each (git symbolic-ref HEAD refs/heads/main; cd ../one; git symbolic-ref refs/heads/alias refs/heads/topic; git symbolic-ref HEAD refs/heads/alias; b {})
        | -f alias release | -c topic topic | -m topic other | -m other topic | -C main alias | -D alias
    "#);
    a_worktree_may_be_moved_missing_or_half_removed: check(r#"
        for name in moved missing locked headless unlinked; do git worktree add -q ../$name; done
        git worktree lock ../locked && mv ../moved ../elsewhere && rm -r ../missing ../locked
        cd .git/worktrees && rm headless/HEAD unlinked/gitdir && : >stray && mkdir hollow
        ---
        usual
        each b {}
        | -D missing | -D locked | -m missing found | -D headless | -D unlinked
        cd ../elsewhere && b -vv && b -m here && b -f here
    "#);
    worktree_links_may_be_relative: check(r#"
        git worktree add -q ../one topic && git worktree add -q inner release && rm -r inner && echo 'gitdir: ../work/.git/worktrees/one' >../one/.git
        echo ../../../../one/.git >.git/worktrees/one/gitdir && echo ../../../inner/.git >.git/worktrees/inner/gitdir
        git config core.repositoryformatversion 1 && git config extensions.relativeWorktrees true
        ---
        usual
        cd ../one && b -vv && b -m other && b -D main release
    "#);
    worktrees_may_hang_off_a_bare_repository: check_both_formats(r#"
        mkdir ../project && git clone -q --mirror . ../project/.bare && cd ../project && echo 'gitdir: ./.bare' >.git && git worktree add -q topic
        git -C topic reflog expire --expire=all HEAD
        ---
        in cd ../project/topic
        usual
        b -m main trunk && b -f trunk topic && b -vv
        cd .. && b -vv && b -m topic other && b -D other
        git config core.repositoryformatversion 1 && git config extensions.worktreeConfig true && git config --unset core.bare && git -C .. config --worktree core.bare true
        b -vv && b -D trunk
    "#);
    a_rebase_holds_its_branches: check_both_formats(r#"
        git switch -q topic && b lower && save four && git switch -q main && save clash && git worktree add -q ../one topic
        ---
        each git -C ../one rebase {} >/dev/null 2>&1; b -vv; b -D topic; b -m topic x; b -c topic x; b -f topic; b -f lower lower; git -C ../one branch -v; git -C ../one rebase --abort
        | main | --apply main | --update-refs main | main topic^0
    "#);
    a_bisection_or_a_mailbox_holds_its_branch: check_both_formats(r#"
        git switch -q topic && save four && save five && git format-patch -1 --no-signature --stdout >../patch
        ---
        git bisect start topic release >/dev/null; b -v; b -D topic; b -m topic x; b -f topic; b -M main topic; b --show-current; git bisect reset
        git checkout -q --detach && git bisect start HEAD release >/dev/null; b; b -d $(cat .git/BISECT_START); git bisect reset
        git switch -q topic; git bisect start topic release >/dev/null; git worktree add -qf ../one topic; b -D topic; b -f topic; git worktree remove ../one; git bisect reset
        git switch -q main; git am ../patch >/dev/null 2>&1; b -v; b -m trunk; git checkout -q --detach; b; b -D trunk
    "#);
    a_detached_head_says_where_it_came_from: check_both_formats(r#"
        git tag -am tag v1 release && git tag light topic
        ---
        each git checkout -q main; git checkout -q {}; b -v; git commit -q --allow-empty -m more; b -a --sort=-refname
        | v1 | light | origin/main | origin | --detach | --detach topic | topic~ | refs/heads/topic | tags/v1
        git checkout -q v1 && git tag -d v1 && b
        git reflog expire --expire=all --all && b && b x && b -m y
    "#);
    branches_are_created_in_submodules_too: check_both_formats(r#"
        git config --global protocol.file.allow always && git clone -q ../upstream ../middle
        (cd ../middle && git submodule -q add ../upstream inner && git commit -qm inner)
        git submodule -q add ../middle sub && git submodule -q add --name named ../upstream 'deep/sub two' && git commit -qm subs && git submodule -q update --init --recursive
        ---
        in cd sub
        usual
        in :
        b --recurse-submodules x
        git config submodule.propagateBranches true
        each b --recurse-submodules {}
        | x | x | -f x | old release | -t tracked main | -d x | -q --create-reflog y HEAD | z nowhere | --track=inherit i main | --no-track n origin/main
        cd deep && git -c submodule.recurse=true branch configured
        git -C sub/inner branch taken && b --recurse-submodules taken
        git -c submodule.named.active=false branch --recurse-submodules inactive
        git submodule -q deinit sub && b --recurse-submodules absent
        rm -r .git/modules/named && b --recurse-submodules lost
    "#);
}
