//! Coverage-guided fuzzing of the parser that `FUZZ_TARGET` names. Start it with `t/fuzz/run`.

#![no_main]

#[path = "../../tests/parsers/targets.rs"]
mod targets;

use std::sync::LazyLock;
use targets::{TARGETS, Target};

static CHOSEN: LazyLock<&Target> = LazyLock::new(|| {
    let name = std::env::var("FUZZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).expect("FUZZ_TARGET names no target")
});

fn write_seeds() {
    for (number, seed) in (CHOSEN.seeds)().iter().enumerate() {
        std::fs::write(format!("corpus/seed-{number}"), seed).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |input: &[u8]| {
    (CHOSEN.check)(input);
});
