//! OpenPGP and X.509: GnuPG's programs, which answer in status lines.

use super::verdict::{Status, Trust, Verdict};
use super::verifier::{Arguments, Verifier};
use crate::git::text::message::SignatureFormat;
use crate::git::text::{until, until_nul};
use bstr::ByteSlice;

pub fn verify(verifier: &Verifier, format: SignatureFormat) -> Verdict {
    let path = verifier.signature_path();
    let arguments: &Arguments =
        &[&"--keyid-format=long", &"--status-fd=1", &"--verify", &path, &"-"];
    // Only gpg takes the first.
    let answer = verifier.run(&arguments[usize::from(format == SignatureFormat::X509)..]);
    let mut verdict = Verdict::default();
    let mut lines = until_nul(&answer.stdout).split_str("\n");
    let understood = lines.try_for_each(|line| match line.strip_prefix(b"[GNUPG:] ") {
        Some(status_line) => take(status_line, &mut verdict),
        None => Some(()),
    });
    if understood.is_none() {
        verdict =
            Verdict { status: Status::Uncheckable, trust: verdict.trust, ..Verdict::default() };
    }
    Verdict { output: answer.stderr, ..verdict }
}

/// Note what `line` says. `None` for a second signature or an unknown level of trust.
fn take(line: &[u8], verdict: &mut Verdict) -> Option<()> {
    if let Some(rest) = line.strip_prefix(b"TRUST_") {
        let level = until(rest, b' ');
        verdict.trust =
            Trust::ALL.into_iter().find(|it| it.name().to_ascii_uppercase() == level)?;
        return Some(());
    }
    let Some((keyword, details)) = line.split_once_str(" ") else { return Some(()) };
    let (first, rest) = details.split_once_str(" ").unwrap_or((details, &[]));
    let status = match keyword {
        b"GOODSIG" => Status::Good,
        b"BADSIG" => Status::Bad,
        b"EXPSIG" => Status::Expired,
        b"EXPKEYSIG" => Status::ExpiredKey,
        b"REVKEYSIG" => Status::RevokedKey,
        b"ERRSIG" => Status::Uncheckable,
        b"VALIDSIG" => {
            verdict.fingerprint = first.to_vec();
            let tenth = details.splitn_str(10, " ").nth(9);
            verdict.primary_key_fingerprint = tenth.unwrap_or_default().to_vec();
            return Some(());
        }
        _ => return Some(()),
    };
    verdict.key = first.to_vec();
    if status != Status::Uncheckable {
        verdict.signer = rest.to_vec();
    }
    (std::mem::replace(&mut verdict.status, status) == Status::None).then_some(())
}
