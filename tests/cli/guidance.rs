//! `-h`, `branch2.deleteLanded`, and JSON for the verbs.

use crate::same;
use crate::workflows::project;
use serde_json::{Value, json};

const SQUASHED: &str = "git config branch2.target main && topic done && squash done && topic open";

#[test]
fn a_setting_lets_d_delete_what_has_landed_but_never_the_target() {
    let repo = project(SQUASHED);
    repo.sh("git config branch2.deleteLanded true && git switch -q --detach origin/main");
    repo.sh("git branch --unset-upstream main; git-branch2 -d main done || git-branch2 -d open done || true");
    same!(repo.sh("git for-each-ref --format='%(refname:short)' refs/heads"), "main\nopen\n");
    assert!(repo.run("--undo").contains("restore done"));
}

#[test]
fn the_usage_has_our_options_only_when_it_is_asked_for() {
    let repo = project("");
    for arguments in ["-h", "-v -h"] {
        assert!(repo.run(arguments).contains("\n    --leftover  "), "{arguments}");
    }
    assert!(!repo.run("--nonsense").contains("--leftover"));
}

#[test]
fn a_clean_up_and_the_journal_speak_json() {
    let repo = project(SQUASHED);
    let parsed = |arguments| serde_json::from_str::<Value>(&repo.run(arguments)).unwrap();
    let [tip, at, short] = ["done", "main", "--short main"]
        .map(|name| repo.sh(&format!("git rev-parse {name}")).trim().to_owned());
    same!(repo.run("--journal --json"), "[]\n");
    assert_eq!(
        parsed("--delete-landed --json done open"),
        json!([{
            "name": "done", "ref": "refs/heads/done", "commit": tip, "action": "delete",
            "reason": "landed", "message": format!("squashed into main at {short}"),
            "landed": {"how": "squashed", "commit": at, "target": "main"},
            "base": {"name": "main", "ref": "refs/heads/main", "commit": at, "long_lived": true},
            "command": null, "likely": null, "worktree": null, "worktree_removed": false, "trash": null,
        }])
    );
    repo.sh("git-branch2 --undo");
    let mut journal = parsed("--journal --json");
    assert_eq!([&journal[0]["action"], &journal[0]["reverses"]], [&json!("undo"), &json!(1)]);
    assert!(journal[1]["date"].take().as_str().unwrap().ends_with('Z'));
    assert_eq!(
        journal[1],
        json!({
            "number": 1, "date": null, "action": "change", "reverses": null, "state": "undone",
            "command": "--delete-landed --json done open", "branches": [{"name": "done"}],
            "refs": [{"ref": "refs/heads/done", "old": tip, "new": null}], "worktrees": [],
        })
    );
}
