//! OpenPGP and X.509 signatures, judged by the lines that GnuPG writes to `--status-fd`.

use super::verdict::{Status, Trust, Verification};
use super::verifier::Verifier;
use crate::git::text::message::SignatureFormat;
use crate::git::text::{until, until_nul};
use bstr::ByteSlice;

/// Of the words after `VALIDSIG`, how many precede the primary key's fingerprint.
const WORDS_BEFORE_PRIMARY_KEY: usize = 9;

/// Ask the program. Its exit status does not count.
pub(super) fn verify(verifier: &Verifier, format: SignatureFormat) -> Verification {
    let file = verifier.signature_path();
    let answer = if format == SignatureFormat::OpenPgp {
        verifier.run(&[&"--keyid-format=long", &"--status-fd=1", &"--verify", &file, &"-"])
    } else {
        verifier.run(&[&"--status-fd=1", &"--verify", &file, &"-"])
    };
    let mut verdict = Verification::default();
    let lines = until_nul(&answer.stdout).split_str("\n");
    let mut reports = lines.filter_map(|line| line.strip_prefix(b"[GNUPG:] "));
    if reports.try_for_each(|report| take_in(&mut verdict, report)).is_none() {
        verdict = Verification {
            status: Status::Uncheckable,
            trust: verdict.trust,
            ..Verification::default()
        };
    }
    Verification { output: answer.stderr, ..verdict }
}

/// Add what one status line says. `None` if it names an unknown level of trust, or judges a second
/// signature: a good one must not hide a bad one.
fn take_in(verdict: &mut Verification, report: &[u8]) -> Option<()> {
    if let Some(level) = until(report, b' ').strip_prefix(b"TRUST_") {
        let is_named = |trust: &Trust| trust.name().to_ascii_uppercase() == level;
        verdict.trust = Trust::ALL.into_iter().find(is_named)?;
    } else if let Some(details) = report.strip_prefix(b"VALIDSIG ") {
        let primary =
            details.splitn_str(WORDS_BEFORE_PRIMARY_KEY + 1, " ").nth(WORDS_BEFORE_PRIMARY_KEY);
        verdict.fingerprint = until(details, b' ').to_vec();
        verdict.primary_key_fingerprint = primary.unwrap_or_default().to_vec();
    } else if let Some((keyword, details)) = report.split_once_str(" ")
        && let Some(status) = status_named(keyword)
    {
        if std::mem::replace(&mut verdict.status, status) != Status::None {
            return None;
        }
        let (key, signer) = details.split_once_str(" ").unwrap_or((details, b""));
        verdict.key = key.to_vec();
        // Without the key there is no name, and other details follow.
        if status != Status::Uncheckable {
            verdict.signer = signer.to_vec();
        }
    }
    Some(())
}

fn status_named(keyword: &[u8]) -> Option<Status> {
    Some(match keyword {
        b"GOODSIG" => Status::Good,
        b"BADSIG" => Status::Bad,
        b"EXPSIG" => Status::Expired,
        b"EXPKEYSIG" => Status::ExpiredKey,
        b"REVKEYSIG" => Status::RevokedKey,
        b"ERRSIG" => Status::Uncheckable,
        _ => return None,
    })
}
