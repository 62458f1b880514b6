use super::Aspect::*;
use super::*;
use crate::base::sys;
use gix::hash::Kind::{Sha1, Sha256};
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

const HEADER: &str = "tree t\ncommitter C <c@d> 1700000000 +0100\n";

fn commit(label: &str) -> String {
    format!("{HEADER}gpgsig -----BEGIN {label}-----\n \n abc\n\nmessage\n")
}

fn settings(config: &[(&str, &str)]) -> Result<GpgSettings> {
    let entries = config.iter().map(|(key, value)| (key.as_bytes(), Some(value.as_bytes())));
    GpgSettings::from_config(entries, &|path| Ok(sys::path(path).into()))
}

struct Outcome {
    /// Every field, joined by `|`.
    fields: String,
    reported: String,
    /// The arguments of each call, with `SIG` for the temporary file.
    calls: String,
}

/// Verify `object` with a program that runs the shell commands `script`.
fn verify(object: &str, script: &str, config: &[(&str, &str)]) -> Outcome {
    let directory = tempfile::tempdir().unwrap();
    let program = directory.path().join("verifier");
    // A child writes it: had we the file open while another test forks, it would be busy.
    let mut writer = Command::new("sh");
    writer.args(["-c", r#"cat >"$0" && chmod +x "$0""#]).arg(&program).stdin(Stdio::piped());
    let mut writer = writer.spawn().unwrap();
    let text = format!("#!/bin/sh\nprintf '%s\\n' \"$*\" >>\"$0.log\"\n{script}\n");
    writer.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    assert!(writer.wait().unwrap().success());

    let keys = ["gpg.program", "gpg.x509.program", "gpg.ssh.program"];
    let programs = keys.map(|key| (key, program.to_str().unwrap()));
    let settings = settings(&[&programs, config].concat()).unwrap();
    let reported = Arc::new(Mutex::new(String::new()));
    let sink = reported.clone();
    let reporter = Reporter::new(move |line| sink.lock().unwrap().push_str(&line.to_str_lossy()));
    let verdict = verify_commit(object.as_bytes(), Sha1, &settings, &reporter).unwrap();

    let mut calls = fs::read_to_string(program.with_extension("log")).unwrap_or_default();
    let mut after_option = calls.split(' ').skip_while(|word| !matches!(*word, "--verify" | "-s"));
    if let Some(file) = after_option.nth(1) {
        assert!(!Path::new(file).exists());
        calls = calls.replace(file, "SIG");
    }
    let fields = [Output, Grade, Signer, Key, Fingerprint, PrimaryKeyFingerprint, TrustLevel];
    let fields = fields.map(|field| verdict.field(field).to_str_lossy()).join("|");
    Outcome { fields, reported: reported.lock().unwrap().clone(), calls }
}

#[test]
fn an_unsigned_commit_starts_no_program() {
    let outcome = verify(&format!("{HEADER}\ngpgsig in the message\n"), "", &[]);
    assert_eq!((&*outcome.fields, &*outcome.calls), ("|N|||||undefined", ""));
}

#[test]
fn the_payload_lacks_the_signatures_of_every_hash() {
    let object = b"tree t\ngpgsig a\n b\ngpgsig-sha256 c\n d\nother e\n f\n\ngpgsig g\n";
    for (hash, signature) in [(Sha1, "a\nb\n"), (Sha256, "c\nd\n")] {
        let signed = Signed::split(object, hash).unwrap();
        assert_eq!(signed.signature.as_bstr(), signature);
        assert_eq!(signed.payload.as_bstr(), "tree t\nother e\n f\n\ngpgsig g\n");
    }
}

#[test]
fn gnupg_gets_the_signature_in_a_file_and_the_payload_as_input() {
    let outcome = verify(&commit("PGP SIGNATURE"), r#"cat "$4" - >&2"#, &[]);
    assert_eq!(outcome.calls, "--keyid-format=long --status-fd=1 --verify SIG -\n");
    assert_eq!(
        outcome.fields,
        format!("-----BEGIN PGP SIGNATURE-----\n\nabc\n{HEADER}\nmessage\n|N|||||undefined")
    );
    assert_eq!(verify(&commit("SIGNED MESSAGE"), "", &[]).calls, "--status-fd=1 --verify SIG -\n");
}

#[test]
fn status_lines_decide_the_verdict() {
    for (lines, expected) in [
        ("'GOODSIG K a b'", "|U|a b|K|||undefined"),
        ("'GOODSIG K n' 'VALIDSIG F 1 2 3 4 5 6 7 8 P' TRUST_ULTIMATE", "|G|n|K|F|P|ultimate"),
        ("'EXPSIG K n' 'VALIDSIG F 1 2 3 4 5 6 7 8' 'TRUST_FULLY 0'", "|X|n|K|F||fully"),
        ("'EXPKEYSIG K n'", "|Y|n|K|||undefined"),
        ("'REVKEYSIG K n'", "|R|n|K|||undefined"),
        ("'BADSIG K n'", "|B|n|K|||undefined"),
        ("'ERRSIG K 1 2'", "|E||K|||undefined"),
        ("'GOODSIG K n' TRUST_FULLY 'BADSIG L m'", "|E|||||fully"),
        ("'GOODSIG K n' TRUST_fully", "|E|||||undefined"),
    ] {
        let script = format!(r"printf '[GNUPG:] %s\n' {lines}");
        assert_eq!(verify(&commit("PGP SIGNATURE"), &script, &[]).fields, expected);
    }
}

#[test]
fn ssh_principals_are_tried_until_one_is_good() {
    let good = r#"Good "git" signature for b with c with RSA key F"#;
    let script = format!(
        r"case $2$8 in find*) printf 'a\nb\nc\n';; verifyb) echo '{good}';; *) exit 1;; esac"
    );
    let config = [("gpg.ssh.allowedsignersfile", "ok"), ("gpg.ssh.revocationfile", "/")];
    let outcome = verify(&commit("SSH SIGNATURE"), &script, &config);
    assert_eq!(outcome.fields, format!("{good}\n|G|b with c|F|F||fully"));
    let time = outcome.calls.split_whitespace().find(|word| word.starts_with("-O")).unwrap();
    assert!(time.starts_with("-Overify-time=2023111") && time.ends_with("20"), "{time}");
    assert_eq!(
        outcome.calls.replace(time, "TIME"),
        "-Y find-principals -f ok -s SIG TIME\n\
         -Y verify -n git -f ok -I a -s SIG TIME -r /\n\
         -Y verify -n git -f ok -I b -s SIG TIME -r /\n"
    );
}

#[test]
fn an_unknown_ssh_key_is_at_best_untrusted() {
    let good = r#"Good "git" signature with RSA key F"#;
    for (check, expected) in [
        (format!("echo '{good}'"), format!("{good}\nnone\n|U||F|F||undefined")),
        ("echo 'bad  ' >&2".into(), "none\nbad\n|B|||||never".into()),
    ] {
        let script = format!("case $2 in find*) echo none >&2; exit 1;; check*) {check};; esac");
        let config = [("gpg.ssh.allowedsignersfile", "ok")];
        assert_eq!(verify(&commit("SSH SIGNATURE"), &script, &config).fields, expected);
    }
}

#[test]
fn a_bad_ssh_signature_by_an_allowed_key_is_never_trusted() {
    let script = "case $2 in find*) echo a;; *) echo refused; exit 1;; esac";
    let outcome = verify(&commit("SSH SIGNATURE"), script, &[("gpg.ssh.allowedsignersfile", "ok")]);
    assert_eq!(outcome.fields, "refused\n|B|||||never");
}

#[test]
fn the_errors_of_the_search_for_principals_are_shown_even_if_it_finds_one() {
    let good = r#"Good "git" signature for a with RSA key F"#;
    let script = format!(
        "case $2 in find*) echo a; echo search >&2;; *) echo check >&2; echo '{good}';; esac"
    );
    let config = [("gpg.ssh.allowedsignersfile", "ok")];
    let outcome = verify(&commit("SSH SIGNATURE"), &script, &config);
    assert_eq!(outcome.fields, format!("{good}\nsearch\ncheck\n|G|a|F|F||fully"));
}

#[test]
fn a_missing_revocation_file_is_reported_for_each_principal_tried() {
    let config = [("gpg.ssh.allowedsignersfile", "ok"), ("gpg.ssh.revocationfile", "/no/file")];
    let warning = "warning: ssh signing revocation file configured but not found: /no/file\n";
    for (principals, count) in [("", 0), (r"a\nb\n", 2)] {
        let script = format!("case $2 in find*) printf '{principals}';; *) exit 1;; esac");
        let outcome = verify(&commit("SSH SIGNATURE"), &script, &config);
        assert_eq!(outcome.reported, warning.repeat(count));
    }
}

#[test]
fn the_revocation_file_also_applies_to_a_commit_dated_zero() {
    let object = commit("SSH SIGNATURE").replace("1700000000", "0");
    let config = [("gpg.ssh.allowedsignersfile", "ok"), ("gpg.ssh.revocationfile", "/")];
    let calls = verify(&object, "test $2 = find-principals && echo a", &config).calls;
    // ssh-keygen would take an empty argument for the end of its options.
    assert!(calls.ends_with(" -r /\n") && !calls.contains("  "), "{calls}");
}

#[test]
fn a_signature_that_cannot_be_checked_has_a_key_but_no_signer() {
    let script = "echo '[GNUPG:] ERRSIG K 22 8 00 1700000000 9 F'";
    assert_eq!(verify(&commit("PGP SIGNATURE"), script, &[]).fields, "|E||K|||undefined");
}

#[test]
fn every_verifier_reads_the_payload_without_the_signature_of_the_other_hash() {
    for label in ["PGP SIGNATURE", "SIGNED MESSAGE", "SSH SIGNATURE"] {
        let object = format!("{HEADER}gpgsig-sha256 a\n b\ngpgsig -----BEGIN {label}-----\n\nend");
        let script = "test $2 = find-principals || cat >&2";
        let outcome = verify(&object, script, &[("gpg.ssh.allowedsignersfile", "ok")]);
        assert!(outcome.fields.starts_with(&format!("{HEADER}\nend")), "{}", outcome.fields);
    }
}

#[test]
fn a_check_that_cannot_start_is_reported_and_finds_no_signature() {
    for (label, program, expected) in [
        ("PGP MESSAGE", "/no/gpg", "fatal: cannot exec '/no/gpg': No such file or directory\n"),
        (
            "PGP MESSAGE",
            "no-such-gpg",
            "error: cannot run no-such-gpg: No such file or directory\n",
        ),
        (
            "SSH SIGNATURE",
            "gpg",
            "error: gpg.ssh.allowedSignersFile needs to be configured and exist for ssh signature \
             verification\n",
        ),
    ] {
        let outcome = verify(&commit(label), "", &[("gpg.program", program)]);
        assert_eq!((&*outcome.fields, &*outcome.reported), ("|N|||||undefined", expected));
    }
}

#[test]
fn unknown_formats_are_refused() {
    let object = commit("JUNK");
    let error =
        verify_commit(object.as_bytes(), Sha1, &GpgSettings::default(), &Reporter::silent());
    assert_eq!(
        error.unwrap_err().message,
        "bad/incompatible signature '-----BEGIN JUNK-----\n\nabc\n'"
    );
    let error = settings(&[("gpg.format", "x")]).unwrap_err();
    assert_eq!(error.message, "invalid value for 'gpg.format': 'x'");
}
