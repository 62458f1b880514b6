//! `gpg.*`.

use super::verdict::Trust;
use crate::base::{Error, Result, files};
use crate::git::text::message::SignatureFormat;
use std::path::{Path, PathBuf};

/// The `gpg.*` settings.
#[derive(Debug, Default)]
pub struct GpgSettings {
    openpgp_program: Option<PathBuf>,
    x509_program: Option<PathBuf>,
    ssh_program: Option<PathBuf>,
    pub(super) allowed_signers: Option<PathBuf>,
    pub(super) revoked_keys: Option<PathBuf>,
}

impl GpgSettings {
    /// An error that is not from `expand_path` is about the last entry taken; the caller adds
    /// where that was set.
    pub fn from_config<'a>(
        entries: impl Iterator<Item = (&'a [u8], Option<&'a [u8]>)>,
        expand_path: &dyn Fn(&[u8]) -> Result<PathBuf>,
    ) -> Result<GpgSettings> {
        let mut settings = Self::default();
        for (key, value) in entries {
            let value =
                || value.ok_or_else(|| Error::failed(bformat!("missing value for '{}'", key)));
            let slot = match key {
                b"gpg.program" | b"gpg.openpgp.program" => &mut settings.openpgp_program,
                b"gpg.x509.program" => &mut settings.x509_program,
                b"gpg.ssh.program" => &mut settings.ssh_program,
                b"gpg.ssh.allowedsignersfile" => &mut settings.allowed_signers,
                b"gpg.ssh.revocationfile" => &mut settings.revoked_keys,
                // These change no atom, but git checks them.
                b"gpg.format"
                | b"gpg.mintrustlevel"
                | b"gpg.ssh.defaultkeycommand"
                | b"user.signingkey" => {
                    check(key, value()?)?;
                    continue;
                }
                _ => continue,
            };
            let optional = value()?.strip_prefix(b":(optional)");
            let path = expand_path(optional.unwrap_or(value()?))?;
            if optional.is_none() || !path.metadata().is_err_and(|error| files::is_absent(&error)) {
                *slot = Some(path);
            } else if key.ends_with(b"file") {
                // A missing optional file cancels an earlier one; a missing program does not.
                *slot = None;
            }
        }
        Ok(settings)
    }

    /// The verifier for a format.
    pub(super) fn program(&self, format: SignatureFormat) -> &Path {
        let (configured, default) = match format {
            SignatureFormat::OpenPgp => (&self.openpgp_program, "gpg"),
            SignatureFormat::X509 => (&self.x509_program, "gpgsm"),
            SignatureFormat::Ssh => (&self.ssh_program, "ssh-keygen"),
        };
        configured.as_deref().unwrap_or(Path::new(default))
    }
}

fn check(key: &[u8], value: &[u8]) -> Result<()> {
    let is_valid = match key {
        b"gpg.format" => matches!(value, b"openpgp" | b"x509" | b"ssh"),
        b"gpg.mintrustlevel" => Trust::ALL.iter().any(|it| it.name().eq_ignore_ascii_case(value)),
        _ => true,
    };
    match is_valid {
        true => Ok(()),
        false => Err(Error::failed(bformat!("invalid value for '{}': '{}'", key, value))),
    }
}
