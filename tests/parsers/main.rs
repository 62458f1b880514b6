//! Seeded property tests: each parser meets mutations of sound input.

mod targets;

use fastrand::Rng;

const ROUNDS: u64 = 4000;

fn mutated(seeds: &[Vec<u8>], rng: &mut Rng) -> Vec<u8> {
    let mut input = rng.choice(seeds).unwrap().clone();
    for _ in 0..rng.usize(1..=4) {
        let at = rng.usize(..=input.len());
        let (length, replacement) = match rng.u8(..5) {
            0 => (1, vec![rng.u8(..)]),
            1 => (rng.usize(..2), vec![*rng.choice(b"\0\n\r\t \"\\[]=#%():,-^09\xff").unwrap()]),
            2 => (rng.usize(..20), Vec::new()),
            3 if rng.bool() => (input.len(), Vec::new()),
            _ => {
                let other = rng.choice(seeds).unwrap();
                let piece = other.iter().skip(rng.usize(..other.len())).take(rng.usize(..60));
                (0, piece.copied().collect())
            }
        };
        input.splice(at..input.len().min(at + length), replacement);
    }
    input
}

fn exercise(name: &str) {
    let target = targets::TARGETS.iter().find(|target| target.name == name).unwrap();
    let (seeds, mut accepted) = ((target.seeds)(), 0);
    for seed in 0..ROUNDS {
        let input = mutated(&seeds, &mut Rng::with_seed(seed));
        let outcome = std::panic::catch_unwind(|| (target.check)(&input));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("for {}", input.escape_ascii())));
    }
    assert!(0 < accepted && accepted < ROUNDS, "{accepted} accepted: one side is untested");
}

#[test]
fn any_arguments_are_parsed_or_refused_with_a_message() {
    exercise("options");
}

#[test]
fn any_format_is_compiled_within_the_limits_or_refused() {
    exercise("format");
}

#[test]
fn any_reftable_is_read_or_named_as_corrupt() {
    exercise("reftable");
}

#[test]
fn packed_refs_are_listed_found_and_edited_alike_or_the_file_is_named() {
    exercise("packed-refs");
}

#[test]
fn reflog_entries_survive_being_written_again() {
    exercise("reflog");
}

#[test]
fn an_edited_config_parses_and_keeps_its_other_values() {
    exercise("config");
}

#[test]
fn journal_records_survive_being_written_again_or_the_file_is_named() {
    exercise("journal");
}
