//! The `gpg.*` settings of git-config(1) that verification needs.

use crate::base::{Error, Result, files};
use gix::objs::signature::Format;
use gix::objs::signature::verify::TrustLevel;
use std::path::{Path, PathBuf};

/// Which programs verify, and which SSH keys are trusted.
#[derive(Debug, Default)]
pub struct GpgSettings {
    openpgp_program: Option<PathBuf>,
    x509_program: Option<PathBuf>,
    ssh_program: Option<PathBuf>,
    pub(super) allowed_signers: Option<PathBuf>,
    pub(super) revoked_keys: Option<PathBuf>,
}

impl GpgSettings {
    /// Read `entries` in order. `expand_path` resolves a leading `~` and the like.
    pub fn from_config<'a>(
        entries: impl Iterator<Item = (&'a [u8], Option<&'a [u8]>)>,
        expand_path: &dyn Fn(&[u8]) -> Result<PathBuf>,
    ) -> Result<Self> {
        let mut this = Self::default();
        for (key, value) in entries {
            let text =
                || value.ok_or_else(|| Error::failed(bformat!("missing value for '{}'", key)));
            let path = || read_path(text()?, expand_path);
            let invalid = |text| Error::failed(bformat!("invalid value for '{}': '{}'", key, text));
            match key {
                b"gpg.program" | b"gpg.openpgp.program" => {
                    this.openpgp_program = path()?.or(this.openpgp_program)
                }
                b"gpg.x509.program" => this.x509_program = path()?.or(this.x509_program),
                b"gpg.ssh.program" => this.ssh_program = path()?.or(this.ssh_program),
                b"gpg.ssh.allowedsignersfile" => this.allowed_signers = path()?,
                b"gpg.ssh.revocationfile" => this.revoked_keys = path()?,
                // The rest changes nothing that we show, but git refuses a bad value.
                b"gpg.format" if !matches!(text()?, b"openpgp" | b"x509" | b"ssh") => {
                    return Err(invalid(text()?));
                }
                b"gpg.mintrustlevel" if TrustLevel::from_bytes(text()?).is_none() => {
                    return Err(invalid(text()?));
                }
                b"user.signingkey" | b"gpg.ssh.defaultkeycommand" => _ = text()?,
                _ => {}
            }
        }
        Ok(this)
    }

    /// The program that verifies signatures in `format`.
    pub(super) fn program(&self, format: Format) -> &Path {
        let (configured, default) = match format {
            Format::OpenPgp => (&self.openpgp_program, "gpg"),
            Format::X509 => (&self.x509_program, "gpgsm"),
            Format::Ssh => (&self.ssh_program, "ssh-keygen"),
        };
        configured.as_deref().unwrap_or(Path::new(default))
    }
}

/// `None` for an `:(optional)` file that does not exist.
fn read_path(text: &[u8], expand: &dyn Fn(&[u8]) -> Result<PathBuf>) -> Result<Option<PathBuf>> {
    let Some(text) = text.strip_prefix(b":(optional)") else { return expand(text).map(Some) };
    let path = expand(text)?;
    Ok(files::metadata(&path)?.map(|_| path))
}
