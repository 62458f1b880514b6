//! Replays the `console` blocks of `docs/guide.md`, in order and in one clone.

use crate::support::Sandbox;

/// When the guide's first command is typed. Each later one comes a minute after the last.
const START: usize = 1_700_000_000;

/// The clone that the guide describes. `ago HOURS` sets the clock, `topic NAME START` begins a
/// branch, and `accept NAME SUBJECT` is a forge that squashes a pull request and deletes its branch.
const SET_UP: &str = r#"
ago() { now="$((START - $1 * 3600)) +0000" && export GIT_AUTHOR_DATE="$now" GIT_COMMITTER_DATE="$now"; }
topic() { git switch -q --no-track -c "$1" "$2"; }
publish() { git push -qu origin HEAD; }
accept() { (cd ../server && git merge -q --squash "$1" && git commit -qm "$2" && git branch -qD "$1"); }

ago 4000 && git init -q -b main server && cd server && save 'Start the project'
git switch -qc 1.x && save 'Release 1.0' version && git switch -q main
git clone -q . ../work && cd ../work
ago 3600 && topic try-cache main && save 'Keep results between runs' cache && git switch -q main
ago 200 && topic fix-pager main && save 'Find the pager' pager && save 'Wait for the pager' pager && publish
ago 190 && accept fix-pager 'Wait for the pager (#11)'
ago 120 && topic retry main && save 'Retry a failed request' retry && save 'Log each retry' log && publish
ago 100 && (cd ../server && git switch -q retry && git rm -q log && git commit -qm Review && git switch -q main)
accept retry 'Retry a failed request (#12)'
ago 72 && topic backport origin/1.x && git cherry-pick fix-pager~ fix-pager && publish
ago 50 && git switch -q main && git pull -qp
ago 30 && topic dates main && save 'Read a day' dates && save 'Parse dates' dates && publish
ago 2 && topic zones dates && save 'Parse time zones' zones
"#;

/// Each command of the guide, with the output that is shown below it.
fn steps(guide: &str) -> Vec<(&str, String)> {
    let mut steps = Vec::<(_, String)>::new();
    for block in guide.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => steps.push((command, String::new())),
                None => steps.last_mut().unwrap().1 += &format!("{line}\n"),
            }
        }
    }
    steps
}

#[test]
fn the_guide_shows_what_its_commands_print() {
    let start = START.to_string();
    let repo =
        Sandbox::with(&[("START", &start), ("COLUMNS", "100"), ("LC_ALL", "C.UTF-8")], SET_UP);
    let guide =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/guide.md")).unwrap();
    let steps = steps(&guide);
    assert!(!steps.is_empty());
    for (minute, (command, shown)) in steps.into_iter().enumerate() {
        let now = START + 60 * minute;
        let printed = repo.sh(&format!(
            "export GIT_TEST_DATE_NOW={now} GIT_AUTHOR_DATE='{now} +0000' GIT_COMMITTER_DATE='{now} +0000'
            {command}"
        ));
        // Git rewords its own output between releases, so the guide leaves that out.
        let expected = if command.starts_with("git branch2") { &printed } else { "" };
        assert!(shown == expected, "docs/guide.md should have:\n$ {command}\n{expected}");
    }
}
