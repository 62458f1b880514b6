//! Any sequence of changes, undone, passes back through every earlier state.

use crate::state::{BRANCHES, Files, State};
use crate::support::{Sandbox, ref_formats};
use fastrand::Rng;

const NAMES: [&str; 10] =
    ["main", "both", "loose", "loose/sub", "deep", "deep/er", "shared", "packed", "merged", "new"];

fn any_change(rng: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| rng.choice(NAMES).unwrap());
    match rng.u8(..14) {
        0 => format!("{a} {b}"),
        1 => format!("-ft {a} {b}"),
        2 => format!("-c core.logAllRefUpdates=false branch2 --no-track {a} {b}"),
        3 | 4 => format!("-M {a} {b}"),
        5 => format!("-m {a}"),
        6 => format!("-C {a} {b}"),
        7 => format!("-D {a} {b}"),
        8 => format!("-u {a} {b}"),
        9 => format!("--unset-upstream {a}"),
        10 => format!("--edit-description {a}"),
        11 => format!("--restore {a}"),
        12 => "--delete-merged origin/main".into(),
        _ => "--delete-landed=origin/main".into(),
    }
}

#[test]
fn undo_and_redo_pass_through_every_state_of_refs_reflogs_and_config() {
    for format in ref_formats() {
        let sandbox = Sandbox::in_format(format, BRANCHES);
        let (start, first) = (Files::of(&sandbox), State::of(&sandbox));
        let journal =
            || std::fs::read(sandbox.cwd.join(".git/branch2/journal")).unwrap_or_default();
        for seed in 0..if crate::is_exhaustive() { 40 } else { 4 } {
            start.put_back(&sandbox);
            let (mut rng, mut states, mut made) =
                (Rng::with_seed(seed), vec![first.clone()], Vec::new());
            while made.len() < 8 {
                let (change, before) = (any_change(&mut rng), journal());
                let program = if change.starts_with("-c core") { "git" } else { "git-branch2" };
                sandbox.try_sh(&format!("GIT_EDITOR='echo more >>' {program} {change}"));
                if journal() != before {
                    states.push(State::of(&sandbox));
                    made.push(change);
                }
            }
            let back = (0..made.len()).rev().map(|to| ("--undo", to));
            let forward = (1..=made.len()).map(|to| ("--redo", to));
            for (verb, to) in back.clone().chain(forward).chain(back) {
                let said = sandbox.run(verb);
                assert_eq!(
                    State::of(&sandbox),
                    states[to],
                    "{format}, {made:?}, {verb} to {to}: {said}"
                );
            }
            assert_eq!(sandbox.run("--undo"), "! error: nothing to undo\nexit status: 1\n");
        }
    }
}
