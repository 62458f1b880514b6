use super::*;
use crate::base::{Reporter, Result};
use std::sync::{Arc, Mutex};

fn settings(config: &[&str], reporter: &Reporter) -> Result<TrailerSettings> {
    let entries = config.iter().map(|entry| match entry.split_once('=') {
        Some((key, value)) => (key.as_bytes(), Some(value.as_bytes())),
        None => (entry.as_bytes(), None),
    });
    TrailerSettings::from_config(entries, reporter)
}

fn trailers(message: &str, argument: &str, config: &[&str]) -> String {
    let object = format!("tree t\n\n{message}");
    let options = TrailerOptions::parse(argument.as_bytes()).unwrap();
    let settings = settings(config, &Reporter::silent()).unwrap();
    let mut out = b"before ".to_vec();
    write(&Message::of(object.as_bytes()), &options, &settings, &mut out);
    String::from_utf8(out).unwrap().strip_prefix("before ").unwrap().to_owned()
}

#[test]
fn the_block_is_the_last_paragraph_if_enough_of_it_is_trailers() {
    for (message, expected) in [
        ("A: b\n", ""),
        ("s\n\nA: b\n\ntext\n", ""),
        ("s\n\nA: b\ntext\n", ""),
        ("s\n\ntwo words: b\n", ""),
        ("s\n \nA : b\n c", "A : b\n c"),
        ("s\n\n1\n2\n3\nSigned-off-by: x\n", "1\n2\n3\nSigned-off-by: x\n"),
        ("s\n\n1\n2\n3\n4\nSigned-off-by: x\n", ""),
        ("s\n\nA: b\n#c\n d\n", ""),
        ("s\n\nA: b\n \n#c\n\n", "A: b\n \n"),
        ("s\n\nt\n(cherry picked from commit x)\n", "t\n(cherry picked from commit x)\n"),
        ("s\n\nA: b\nConflicts:\n\tf\nC: d\n", "A: b\nConflicts:\n\tf\nC: d\n"),
        ("s\n\nA: b\n---\nC: d\n", ""),
        ("s\n\nA: b\n\n# c\nConflicts:\n\tfile\n", "A: b\n"),
        ("s\n\nA: b\n# ------------------------ >8 ------------------------\nx\n", "A: b\n"),
        ("s\n\nA: b\n#c\n d\n", ""),
        ("s\n\nA: b\n \n#c\n\n", "A: b\n \n"),
        ("s\n\nt\n(cherry picked from commit x)\n", "t\n(cherry picked from commit x)\n"),
        ("s\n\nA: b\nConflicts:\n\tf\nC: d\n", "A: b\nConflicts:\n\tf\nC: d\n"),
        ("s\n\nA: b\n-----BEGIN SSH SIGNATURE-----\n\nx\n", "A: b\n"),
    ] {
        assert_eq!(trailers(message, "", &[]), expected, "{message:?}");
    }
}

#[test]
fn options_select_and_reshape_the_entries() {
    let message = "s\n\nSigned-off-by: x\ntext \n# note\nFix:a\n  b\n";
    for (argument, expected) in [
        ("only=0x0", "Signed-off-by: x\ntext \n# note\nFix:a\n  b\n"),
        ("only,", "Signed-off-by: x\nFix: a\n  b\n"),
        ("unfold=2k", "Signed-off-by: x\ntext \nFix: a b\n"),
        ("key=fix:,only=no,valueonly", "text \na\n  b\n"),
        ("keyonly,separator=%x2C%%%n%xZ", "Signed-off-by,%\n%xZtext,%\n%xZFix"),
        ("key=Fix,unfold,key_value_separator==", "Fix=a b\n"),
        ("separator=%x00", "Signed-off-by: x"),
    ] {
        assert_eq!(trailers(message, argument, &[]), expected, "{argument}");
    }
}

#[test]
fn bad_options_are_refused_in_the_words_of_git() {
    for (argument, expected) in [
        ("only,foo=1,x", "unknown %(trailers) argument: foo=1"),
        ("unfold=x,only", "unknown %(trailers) argument: only"),
        ("only=9999999999", "unknown %(trailers) argument: "),
        ("key,only", "expected %(trailers:key=<value>)"),
    ] {
        assert_eq!(TrailerOptions::parse(argument.as_bytes()).unwrap_err().message, expected);
    }
}

#[test]
fn configuration_adds_keys_separators_and_comments() {
    let bug = ["trailer.separators=:#", "trailer.fix.key=Bug #"];
    assert_eq!(trailers("s\n\ntext\nfi: 1\nA#b\n", "only", &bug), "Bug #1\nA: b\n");
    assert_eq!(trailers("s\n\nA: b\n// c\n", "", &["core.commentstring=//"]), "A: b\n");
}

#[test]
fn bad_configuration_is_reported() {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let sink = lines.clone();
    let reporter = Reporter::new(move |line| sink.lock().unwrap().extend_from_slice(line));
    let config = ["trailer.a.key=X", "trailer.A.key=Y", "trailer.where=y", "trailer.a.cmd"];
    let error = settings(&config, &reporter).unwrap_err();
    assert_eq!(error.message, "missing value for 'trailer.a.cmd'");
    assert_eq!(
        lines.lock().unwrap().as_bstr(),
        "warning: unknown value 'y' for key 'trailer.where'\nwarning: more than one trailer.A.key\n"
    );
}
