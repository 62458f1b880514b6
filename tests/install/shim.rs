//! Running under the name `git`.

use crate::same;
use crate::support::harness::has;
use crate::support::{CLONE, Sandbox};

/// `shim/git`, a `stub` function that makes a `git` script, and `real/git` alone in its directory.
const SET_UP: &str = r#"
mkdir shim real; ln -s ../bin/git-branch2 shim/git; ln -s ../bin/git real/git
"#;
const PRELUDE: &str = r#"
stub() { mkdir -p "$HOME/$1"; printf '#!/bin/sh\n%s\n' "$2" >"$HOME/$1/git"; chmod +x "$HOME/$1/git"; }
only() { path=; for place in $1; do path=${path:+$path:}$HOME/$place; done; shift; env PATH="$path" "$@"; }
PATH=$HOME/shim:$PATH
"#;

struct Shimmed(Sandbox);

impl Shimmed {
    fn new(set_up: &str) -> Self {
        Self(Sandbox::new(&format!("{SET_UP}{set_up}")))
    }

    fn run(&self, script: &str) -> String {
        self.0.transcript(&format!("{PRELUDE}{script}"))
    }
}

const LISTING: &str = "* main\n  release\n  topic\n";
const NOT_OURS: &str = "! error: unknown option `overview'\n";

#[test]
fn only_branch_is_served_by_us() {
    let clone = Shimmed::new(CLONE);
    same!(
        clone.run(
            "export BRANCH2_TRACE=$HOME/trace; git branch; git tag branch; git tag; cat ~/trace"
        ),
        format!("{LISTING}branch\nbranch\n")
    );
    assert!(clone.run("git branch --overview").starts_with("  BRANCH "));
}

#[test]
fn global_options_do_what_they_do_in_git() {
    let clone = Shimmed::new(CLONE);
    for command in [
        "git -C .. -C '' -C upstream branch",
        "git -C nowhere branch",
        "git --git-dir=../upstream/.git branch",
        "git --git-dir ../upstream/.git --work-tree ../upstream branch -v",
        "git -C .git --bare branch",
        "git -c branch.sort=-refname -c color.ui=always --no-pager branch",
        "git -c nodot branch",
        "ORDER=-refname git --config-env=branch.sort=ORDER branch",
        "git --config-env branch.sort=UNSET branch",
        "git -p --no-replace-objects --literal-pathspecs --no-optional-locks --namespace=n branch",
        "git --no-such-option branch",
        "git --version branch",
        "git --exec-path branch",
        "git -C",
        "git",
    ] {
        assert_eq!(clone.run(command), clone.0.transcript(command), "{command}");
    }
}

#[test]
fn a_global_option_is_served_only_in_the_forms_that_git_takes() {
    let clone = Shimmed::new(CLONE);
    let is_served = |words: &str| {
        let script = format!("stub next 'echo passed on'; V=1 only 'shim next' git {words} branch");
        let output = clone.run(&script);
        assert!(output == LISTING || output == "passed on\n", "{words}: {output}");
        output == LISTING
    };
    // An option, a value, and whether the reference git takes that after `=` and as the next word.
    for (option, value, joined, separate) in [
        ("--git-dir", ".git", true, true),
        ("--work-tree", ".", true, true),
        ("--namespace", "n", true, true),
        ("--attr-source", "HEAD", true, true),
        ("--config-env", "a.b=V", true, true),
        ("--exec-path", "x", true, false),
        ("--shallow-file", "x", false, true),
        ("-C", ".", false, true),
        ("-c", "a.b=c", false, true),
        ("--bare", "1", false, false),
        ("--no-pager", "1", false, false),
        ("--no-advice", "1", false, false),
    ] {
        assert_eq!(is_served(&format!("{option}={value}")), joined, "{option}");
        assert_eq!(is_served(&format!("{option} {value}")), separate, "{option}");
    }
}

#[test]
fn an_alias_for_branch2_supplies_default_options() {
    let clone = Shimmed::new(CLONE);
    clone.0.sh("git config alias.branch \"branch2 --sort=-refname --format='%(refname:short) x'\"");
    same!(clone.run("git branch"), "topic x\nrelease x\nmain x\n");
    same!(
        clone.run("cd ..; git -C work branch --sort=refname --list 'm*' 't*'"),
        "main x\ntopic x\n"
    );
    same!(clone.run("git branch new; git branch -qd new; git branch2"), LISTING);
    same!(clone.run("git -c alias.branch.command='branch2 -l t*' branch"), "  topic\n");
    assert!(clone.run("git branch --git-completion-helper").starts_with(" --verbose --quiet"));
    assert!(
        clone.run("git branch --install-shim=s").starts_with("Installed the shim at ~/work/s/git")
    );
}

#[test]
fn an_alias_for_branch_hands_the_command_back_to_git() {
    let clone = Shimmed::new(CLONE);
    clone.0.sh("git config alias.branch branch; mkdir -p a/b");
    same!(clone.run("git branch"), LISTING);
    for script in ["git branch --overview", "cd ..; git -C work/a -C b branch --overview"] {
        assert!(clone.run(script).starts_with(NOT_OURS), "{script}");
    }
    assert!(clone.run("git branch --version").starts_with("! error: unknown option `version'"));
    same!(
        clone.run("cd a; git --git-dir=../.git -c branch.sort=-refname branch"),
        "  topic\n  release\n* main\n"
    );
    same!(clone.run("git -c alias.branch='branch -r' branch -l '*/rel*'"), "  origin/release\n");
}

#[test]
fn handing_back_keeps_the_place_the_config_and_the_pager_even_outside_a_repository() {
    let clone = Shimmed::new(CLONE);
    clone.0.sh("git config --global alias.branch 'branch -v'; mkdir sub");
    let stub = r#"stub next 'echo "$PWD|$*|$GIT_CONFIG_PARAMETERS"'; only 'shim next' git"#;
    same!(
        clone.run(&format!("{stub} -C sub -c a.b=c -p branch x")),
        "~/work/sub|-p branch -v x|'a.b'='c'\n"
    );
    same!(clone.run(&format!("{stub} -C .. branch x")), "~|branch -v x|\n");
}

#[test]
fn any_other_alias_is_run_by_git_and_does_not_come_back() {
    let clone = Shimmed::new(CLONE);
    same!(clone.run("git -c alias.branch='!echo got' branch 'a  b'"), "got a  b\n");
    same!(clone.run("git -c alias.branch='!git branch' branch"), LISTING);
    same!(clone.run("git -c alias.branch=br -c alias.br=branch branch"), LISTING);
    same!(clone.run("git -c alias.branch='rev-parse --abbrev-ref' branch HEAD"), "main\n");
}

#[test]
fn a_malformed_alias_is_an_error_that_names_it() {
    let clone = Shimmed::new(CLONE);
    for (value, fault) in [
        ("=", "empty alias for branch"),
        ("=branch2 \"", "bad alias.branch string: unclosed quote"),
        ("=branch2 \\", "bad alias.branch string: cmdline ends with \\"),
    ] {
        same!(
            clone.run(&format!("git -c 'alias.branch{value}' branch")),
            format!("! fatal: {fault}\nexit status: 128\n")
        );
    }
    assert!(clone.run("git -c alias.branch branch").contains("missing value for 'alias.branch'"));
}

#[test]
fn arguments_streams_and_status_pass_through() {
    same!(
        Shimmed::new("").run(
            r#"stub next 'printf "[%s]" "$@"; read -r line; echo "$line"; echo err >&2; echo three >&3; exit 42'
               echo in | only 'shim next' git -c a.b=c log '' 'a b' branch "$(printf '\377')" 3>&1"#
        ),
        "[-c][a.b=c][log][][a b][branch][\\xff]in\nthree\n! err\nexit status: 42\n"
    );
}

#[test]
fn closed_streams_stay_closed() {
    same!(
        Shimmed::new("").run(
            r#"stub next 'for n in 0 1 2; do if (true 4>&$n); then echo $n open >&3; else echo $n closed >&3; fi; done'
               only 'shim next' git log 3>&1 <&- 2>&-"#
        ),
        "0 closed\n1 open\n2 closed\n"
    );
}

#[test]
fn signals_stay_default_ignored_or_blocked_and_the_process_stays_the_same() {
    if !has("perl") {
        return;
    }
    // Under the name `git`, perl shows what it inherited.
    let home = Shimmed::new(r#"mkdir next; ln -s "$(command -v perl)" next/git"#);
    let run = |before: &str, after: &str| {
        home.run(&format!(
            r#"exec perl -MPOSIX -e '{before}; $ENV{{PATH}} = "$ENV{{HOME}}/shim:$ENV{{HOME}}/next";
               exec "git", "-MPOSIX", "-e", $ARGV[0], $$' '{after}'"#
        ))
    };
    let show = r#"sigprocmask(SIG_BLOCK, POSIX::SigSet->new, $old = POSIX::SigSet->new);
        print join(" ", map($SIG{$_} || "DEFAULT", "PIPE", "TERM"), $old->ismember(SIGUSR1),
            $$ == $ARGV[0], grep(/^BRANCH2/, keys %ENV))"#;
    same!(run(r#"$SIG{PIPE} = $SIG{TERM} = "DEFAULT""#, show), "DEFAULT DEFAULT 0 1");
    let changed = r#"$SIG{PIPE} = $SIG{TERM} = "IGNORE"; sigprocmask(SIG_BLOCK, POSIX::SigSet->new(SIGUSR1))"#;
    same!(run(changed, show), "IGNORE IGNORE 1 1");
    same!(run("", "kill TERM => $$"), "signal: 15 (SIGTERM)\n");
}

#[test]
fn any_arrangement_of_shims_reaches_the_real_git_or_says_that_there_is_none() {
    let home = Shimmed::new(
        "mkdir second dangling one two other
         ln -s ../shim/git second/git; ln -s /gone/git-branch2 dangling/git
         cp bin/git-branch2 one/git; cp one/git two/git
         cp one/git other/git-branch2; ln -s git-branch2 other/git",
    );
    let version = home.0.sh("git version");
    for places in [
        "shim",
        "shim shim",
        "shim second",
        "dangling shim dangling",
        "shim other",
        "one",
        "one two",
        "shim one two",
        "one two one",
        "one shim two other second",
    ] {
        assert_eq!(home.run(&format!("only '{places} real' git version")), version, "{places}");
        assert_eq!(
            home.run(&format!("only '{places}' git version")),
            "! fatal: this 'git' is the shim of git-branch2, and there is no real git on PATH\n\
             ! hint: Install git, or add its directory to PATH after the shim's.\nexit status: 128\n",
            "{places}"
        );
    }
    same!(home.run("only 'real shim' ~/shim/git version"), &version);
    same!(home.run("only real ~/shim/git version"), &version);
}

#[test]
fn branch_needs_no_real_git() {
    same!(Shimmed::new(CLONE).run("only shim git branch"), LISTING);
}

#[test]
fn a_wrapper_script_runs_once_wherever_it_looks_for_the_next_git() {
    let home = Shimmed::new("");
    // Each gives up at the twentieth round, so that a loop fails instead of hanging.
    let start = r#"export ROUND=$((ROUND + 1)); [ $ROUND -lt 20 ] || exit 9; echo wrapped; IFS=:"#;
    let first_other =
        r#"for d in $PATH; do [ $d/git = $0 ] || { $d/git -c a.b=c "$@"; exit; }; done"#;
    let after_itself = r#"for d in $PATH; do [ -z "$seen" ] || exec $d/git "$@"; [ $d/git != $0 ] || seen=1; done"#;
    for body in [first_other, after_itself] {
        for places in ["shim wrap real", "wrap shim real", "shim wrap shim real"] {
            assert_eq!(
                home.run(&format!("stub wrap '{start}; {body}'; only '{places}' git version")),
                format!("wrapped\n{}", home.0.sh("git version")),
                "{places}: {body}"
            );
        }
    }
    let stuck =
        home.run(&format!("stub wrap '{start}; {first_other}'; only 'shim wrap' git version"));
    assert!(
        stuck.contains("'~/wrap/git' only calls it back") && stuck.ends_with("128\n"),
        "{stuck}"
    );
}

#[test]
fn a_script_that_is_the_only_git_can_be_called_from_within_itself() {
    same!(
        Shimmed::new("")
            .run("stub next 'echo $1; [ $1 = inner ] || git inner'; only 'shim next' git outer"),
        "outer\ninner\n"
    );
}

#[test]
fn help_version_and_the_completion_helper_need_no_repository() {
    let home = Shimmed::new("");
    let usage = home.run("git branch -h");
    assert!(
        usage.starts_with("usage: git branch [<options>]") && !usage.contains("--undo"),
        "{usage}"
    );
    same!(home.run("git branch2 -h"), home.run("git-branch2 --help"));
    assert!(home.run("git-branch2 --help").contains("\n    --undo  "));
    same!(
        home.run("stub next 'echo \"$@\"'; only 'shim next' git branch --help"),
        "branch --help\n"
    );
    let version =
        concat!("git-branch2 version ", env!("CARGO_PKG_VERSION"), "\nreference git: 1a3e64c6c4");
    assert!(home.run("git branch2 --version").starts_with(version));
    same!(home.run("git --version"), home.0.sh("git --version"));
    let ours = home.run("git branch2 --git-completion-helper");
    assert!(ours.contains(" --restore ") && ours.contains(" -- --no-verbose "), "{ours}");
    assert!(!home.run("git branch --git-completion-helper").contains("--restore"));
    same!(
        home.run("git branch2 --generate pdf"),
        "! error: option `generate' expects \"man\", \"html\", \"bash\", \"zsh\", or \"fish\"\nexit status: 129\n"
    );
}
