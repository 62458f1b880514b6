//! Random repositories.

use crate::dice::Dice;

/// Arguments of `git config`. Each also works as `git -c <key>=<value>`.
pub const SETTINGS: &[&str] = &[
    "branch.autoSetupMerge always",
    "branch.autoSetupMerge false",
    "branch.autoSetupMerge inherit",
    "branch.autoSetupMerge simple",
    "branch.autoSetupRebase always",
    "branch.autoSetupRebase local",
    "branch.autoSetupRebase remote",
    "branch.sort -committerdate",
    "branch.sort v:refname",
    "core.abbrev 1<n>",
    "core.abbrev 4",
    "core.abbrev no",
    "core.logAllRefUpdates false",
    "core.logAllRefUpdates always",
    "core.warnAmbiguousRefs false",
    "core.commitGraph false",
    "core.commentChar ';'",
    "core.ignoreCase false",
    "color.ui always",
    "color.branch always",
    "color.branch.current 'bold yellow'",
    "color.branch.local 208",
    "color.branch.remote ul",
    "color.branch.upstream normal",
    "color.branch.worktree reverse",
    "color.advice always",
    "column.ui always",
    "column.branch always,row",
    "column.branch 'dense always'",
    "push.default current",
    "push.default upstream",
    "push.default nothing",
    "push.default matching",
    "remote.pushDefault <remote>",
    "remote.origin.push 'refs/heads/*:refs/heads/*'",
    "remote.origin.push refs/heads/dev:refs/heads/main",
    "remote.fork.mirror true",
    "remote.twin.fetch '+refs/heads/*:refs/remotes/origin/*'",
    "remote.origin.fetch '^refs/heads/dev'",
    "advice.forceDeleteBranch false",
    "advice.refSyntax false",
    "advice.setUpstreamFailure true",
    "versionsort.suffix -rc",
    "trailer.separators ':#'",
    "mailmap.file ../mailmap",
    "branch.<good>.pushRemote <remote>",
    "branch.<good>.remote <remote>",
    "branch.<good>.remote .",
    "branch.<good>.merge refs/heads/<good>",
    "branch.<good>.merge <good>",
    "branch.<good>.description words",
    "branch.<good>.rebase true",
    "branch.<good>.deleteMerged false",
    "submodule.recurse true",
];

const MESSAGES: &[&str] = &[
    "-m 'fix <n>'",
    "-m 'Add <n>'",
    "-m 'two\nlines <n>' -m body",
    "-m '  [PATCH] é 日本語: <n>...'",
    "-m \"$LATIN\"",
    "-m ''",
    "-m 'tab\there <n>'",
    "-m 'Sign <n>' -m 'Why.' -m 'Fixes: one\n  and two\nSigned-off-by: A <a@example.com>'",
    "-m 'Mixed' -m 'prose\nBug #<n>\nSigned-off-by: B'",
];

/// Other git commands, for the set-up and between the commands under test.
pub const STIRS: &[&str] = &[
    "git switch -q <good>",
    "git switch -q <good>",
    "git checkout -q <good> --",
    "git switch -q -",
    "git checkout -q --detach <start>",
    "git checkout -q <tracking> --",
    "git checkout -q <tag> --",
    "git switch -q --orphan <good>",
    "git commit -q --allow-empty -m 'fix more'",
    "git commit -q --allow-empty -m More",
    "git merge -q --no-edit <start>",
    "git reset -q --soft HEAD~",
    "git pack-refs --all",
    "git pack-refs --all",
    "git commit-graph write --reachable",
    "git commit-graph write --reachable --split",
    "git tag -f <tag> <start>",
    "git tag -f -a -m 'A tag' <tag> <start>",
    "git update-ref refs/remotes/<tracking> c<n>",
    "git update-ref -d refs/remotes/<tracking>",
    "git update-ref refs/heads/<good> c<n>",
    "git symbolic-ref refs/heads/<good> refs/heads/<good>",
    "git symbolic-ref refs/remotes/<remote>/HEAD refs/remotes/<tracking>",
    "git config <setting>",
    "git config --add <setting>",
    "git reflog expire --expire=all --all",
    "git bisect start c9 c0",
    "git bisect reset",
    "git rebase -q --exec false HEAD~",
    "git rebase --abort",
    "git update-ref refs/remotes/<tracking> <tag>",
];

pub fn set_up(dice: &mut Dice) -> Vec<String> {
    let format = dice.pick(&["", "2.47:--ref-format=reftable"]);
    let hash = dice.pick(&["sha1", "sha1", "sha256"]);
    let shared = dice.pick(&["umask", "umask", "group", "0600"]);
    let mut lines = vec![format!(
        "git init -q --template= --shared={shared} -b main --object-format={hash} {format} work && cd work && tree=$(git mktree </dev/null)"
    )];
    lines.push("echo 'Proper <proper@example.com> <test@example.com>' >../mailmap".into());
    for commit in 0..10 {
        let count = if commit == 0 { 0 } else { [1, 1, 1, 1, 1, 2, 2, 3, 1, 0][dice.below(10)] };
        let parents: String = (0..count)
            .map(|_| format!(" -p c{}", commit - 1 - dice.below(commit.min(4))))
            .collect();
        let author = dice.pick(&[
            "",
            "",
            "GIT_AUTHOR_NAME='Zoë Z' GIT_AUTHOR_EMAIL=zoe ",
            "GIT_COMMITTER_NAME=adam ",
        ]);
        let (tick, message) = (dice.tick(), dice.fill(MESSAGES));
        lines.push(format!(
            "{tick}; git tag c{commit} $({author}git commit-tree $tree{parents} {message})"
        ));
    }
    lines.push("git update-ref refs/heads/main c9".into());
    lines
        .push("git remote add origin ../origin; git update-ref refs/remotes/origin/main c8".into());
    let mut some = |most: usize, templates: &[&'static str]| {
        for _ in 0..most / 2 + dice.below(most / 2 + 2) {
            lines.push(format!("{}; {}", dice.tick(), dice.fill(templates)));
        }
    };
    some(2, &["git remote add <remote> ../elsewhere"]);
    some(6, &["git update-ref refs/remotes/<tracking> c<n>"]);
    some(1, &["git remote set-head origin main"]);
    some(
        10,
        &["git branch <good> c<n>", "git branch <good> <tracking>", "git branch -t <good> <good>"],
    );
    some(4, &["git branch -u <tracking> <good>", "git branch -u <good> <good>"]);
    some(
        2,
        &[
            "git tag <tag> c<n>",
            "git tag -a -m 'A tag' <tag> c<n>",
            "git tag -a -m Again nested <tag>",
        ],
    );
    some(
        2,
        &[
            "git worktree add -q ../one <good>",
            "git worktree add -q --detach ../two c<n>",
            "git worktree add -qf ../two <good>",
        ],
    );
    some(3, &["git config <setting>"]);
    some(4, STIRS);
    some(1, &["git repack -qad", "git pack-refs --all", "git commit-graph write --reachable"]);
    lines.push("mkdir sub".into());
    lines
}
