//! `--delete-landed --worktrees`.

use crate::same;
use crate::support::Sandbox;
use crate::workflows::{project, reasons};

/// Each of `names` has landed, and has a worktree of its name beside `work`.
pub fn with_worktrees(names: &str, then: &str) -> Sandbox {
    project(&format!(
        "git config branch2.target main && echo 'ignored*' >.git/info/exclude
        for name in {names}; do topic $name && squash $name && git worktree add -q ../$name $name; done
        {then}"
    ))
}

#[test]
fn only_a_clean_or_vanished_worktree_goes_and_a_dry_run_says_the_same() {
    let repo = with_worktrees(
        "broken busy clean dirty locked nested sub untracked vanished",
        "git config status.showUntrackedFiles no
        rm ../broken/.git && git -C ../busy bisect start >/dev/null && touch ../clean/ignored
        echo more >>../dirty/dirty && git worktree lock ../locked && rm -r ../locked
        git worktree add -q --detach ../nested/ignored && touch ../untracked/new && rm -r ../vanished
        git clone -q ../server ../sub/module && git -C ../sub add module 2>/dev/null",
    );
    assert_eq!(
        reasons(&repo, "--delete-landed clean vanished"),
        "clean:worktree vanished:worktree"
    );
    assert_eq!(
        reasons(&repo, "--delete-landed --worktrees"),
        "broken:worktree-refused busy:worktree-busy clean:landed dirty:worktree-dirty \
         locked:worktree-locked nested:worktree-nested sub:worktree-submodules \
         untracked:worktree-untracked vanished:landed"
    );
    let before = repo.state();
    let predicted = repo.run("--delete-landed --worktrees --json --dry-run");
    assert_eq!(repo.state(), before);
    assert_eq!(repo.run("--delete-landed --worktrees --json"), predicted);
    same!(repo.sh("ls -d ../clean ../untracked/new 2>/dev/null || true"), "../untracked/new\n");
    same!(
        repo.sh(
            "git worktree list | grep -e clean -e vanished || git branch --list clean vanished"
        ),
        ""
    );
}

#[test]
fn the_main_and_the_current_worktree_stay() {
    let mut repo =
        with_worktrees("here other", "topic first && squash first && git switch -q first");
    repo.cwd = repo.root.join("here");
    let expected = "first:worktree-main here:worktree-current other:landed";
    assert_eq!(reasons(&repo, "--delete-landed --worktrees"), expected);
    repo.sh("git -c alias.x='!git-branch2 --delete-landed --worktrees' x && test ! -e ../other");
}

const SUBMODULE: &str = "git config --global protocol.file.allow always
    git init -q -b main ../lib && (cd ../lib && save one && git switch -qd && save tagged && git tag v1 && git switch -q main)
    git submodule -q add ../lib lib && git commit -qm lib && echo 'ignored*' >.git/info/exclude
    git config branch2.target main && topic a && squash a";

/// The reason that a clean-up gives after each of `steps`, which run in a new worktree of `a`.
#[track_caller]
fn check_each(repo: &Sandbox, steps: &[(&str, &str)]) {
    for (step, expected) in steps {
        repo.sh(&format!("git worktree add -q ../a a && cd ../a && {{ {step}; }}"));
        let found = reasons(repo, "--delete-landed --worktrees a");
        assert_eq!(found, format!("a:{expected}"), "{step}");
        repo.sh("rm -rf ../a ../moved && git worktree prune");
    }
}

#[test]
fn work_that_git_status_does_not_show_keeps_a_worktree() {
    check_each(
        &with_worktrees("", "topic a && squash a"),
        &[
            ("git update-index --assume-unchanged a", "landed"),
            ("git update-index --assume-unchanged a; echo more >>a", "worktree-dirty"),
            ("git update-index --skip-worktree a; rm a", "landed"),
            ("git update-index --skip-worktree a; echo more >>a", "worktree-dirty"),
            (
                "git update-index --assume-unchanged a; cp -p a ../was; tr S s <../was >a; touch -r ../was a",
                "worktree-dirty",
            ),
            ("rm a; git -c core.ignoreStat=true checkout -q a; echo more >>a", "worktree-dirty"),
            ("mkdir -p ignored/cache; : >ignored/cache/.git", "landed"),
            ("git init -q ignored/deep/lib", "worktree-repository"),
            ("git init -q --bare ignored/lib.git", "worktree-repository"),
            ("git update-ref refs/worktree/wip HEAD", "worktree-refs"),
            (": >\"$(git rev-parse --git-path index.lock)\"", "worktree-busy"),
            ("mv ../a ../moved", "landed"),
            ("echo new >new; git add new; mv ../a ../moved", "worktree-dirty"),
            ("git update-ref refs/worktree/wip HEAD; mv ../a ../moved", "worktree-refs"),
            ("git bisect start; mv ../a ../moved", "worktree-busy"),
        ],
    );
}

#[test]
fn a_file_that_goes_through_a_filter_is_no_edit() {
    let repo = with_worktrees(
        "",
        "printf 'a filter=swap\nfile text eol=crlf\n' >.git/info/attributes && topic a && squash a
        git config filter.swap.smudge 'tr a-z n-za-m' && git config filter.swap.clean 'tr a-z n-za-m'",
    );
    check_each(
        &repo,
        &[
            ("grep -q Sgneg a", "landed"),
            ("git update-index --assume-unchanged a file", "landed"),
            ("touch -t 200001010000 file", "landed"),
            ("git update-index --skip-worktree a; echo MORE >>a", "worktree-dirty"),
            (r"git update-index --skip-worktree file; printf 'x\r\n' >>file", "worktree-dirty"),
        ],
    );
}

#[test]
fn a_submodule_keeps_a_worktree_only_if_it_has_work_of_its_own() {
    let with = |step: &str| format!("git submodule -q update --init && cd lib && {step}");
    let steps = [
        (":".into(), "landed"),
        (with(":"), "landed"),
        (
            with("git switch -qc fix && save fix && git push -q origin fix && git switch -qd main"),
            "landed",
        ),
        (with("cd .. && git submodule -q deinit lib"), "landed"),
        ("echo notes >lib/notes".into(), "worktree-submodules"),
        (with("echo more >>file"), "worktree-submodules"),
        (with(": >untracked"), "worktree-submodules"),
        (with("save more"), "worktree-submodules"),
        (with("save more && cd .. && git submodule -q update"), "worktree-submodules"),
        (with("echo more >>file && git stash -q"), "worktree-submodules"),
        (with("git switch -qc mine && save mine && git switch -qd main"), "worktree-submodules"),
        (
            with("git switch -qc mine && save mine && cd .. && git submodule -q deinit -f lib"),
            "worktree-submodules",
        ),
        (with("git switch -qc mine && save mine && mv ~/a ~/moved"), "worktree-submodules"),
    ];
    let steps: Vec<_> = steps.iter().map(|(step, reason)| (&step[..], *reason)).collect();
    check_each(&project(SUBMODULE), &steps);
}

#[test]
fn a_branch_whose_commits_were_taken_back_is_new() {
    let repo = project(
        "git config branch2.target main
        git switch -qc stashed && save wip && git reset -q HEAD~ && git stash -q
        git switch -qc dropped && save wip other && git switch -q main && save later
        git switch -q dropped && git reset -q --hard main
        topic synced && squash synced && git switch -q synced && git reset -q --hard main
        git switch -q main",
    );
    assert_eq!(reasons(&repo, "--delete-landed"), "dropped:new stashed:new synced:landed");
}

#[test]
fn the_option_needs_a_clean_up() {
    same!(
        project("").run("--worktrees"),
        "! fatal: --worktrees requires --delete-landed\nexit status: 128\n"
    );
}

/// `name:current:worktree` for each branch, as seen from `directory`.
fn checkouts(repo: &Sandbox, directory: &str) -> String {
    let text = repo.sh(&format!("cd {directory} && git-branch2 --json"));
    let rows: Vec<serde_json::Value> = serde_json::from_str(&text).unwrap();
    let each = rows.iter().map(|it| format!("{}:{}:{}", it["name"], it["current"], it["worktree"]));
    each.collect::<Vec<_>>().join(" ").replace('"', "")
}

#[test]
fn views_name_only_directories_that_have_a_branch_checked_out() {
    let repo = project(
        "cd .. && git clone -q --bare server bare && git -C bare worktree add -q ../here
        git -C bare worktree add -q ../gone && rm -r gone
        git clone -q --separate-git-dir=store server apart && git -C apart worktree add -q ../linked",
    );
    assert_eq!(checkouts(&repo, "~/bare"), "gone:false:null here:false:~/here main:false:null");
    assert_eq!(checkouts(&repo, "~/here"), "gone:false:null here:true:~/here main:false:null");
    same!(
        repo.sh("cd ~/here && git-branch2 --overview | cut -c1-6 | sort"),
        "  BRAN\n  main\n* here\n+ gone\n"
    );
    assert_eq!(checkouts(&repo, "~/apart"), "linked:false:~/linked main:true:~/apart");
    assert_eq!(checkouts(&repo, "~/linked"), "linked:true:~/linked main:false:null");
}
