//! The wall's secret, and the certificate that both ends derive from it.

use std::{
    io::{BufRead, BufReader, Read, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use ring::hmac;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::{base::output::state_folder, formats::source, remote::Token};

/// The name in the certificate.
pub const SUBJECT: &str = "treewall";
/// What comes before the seed in an Ed25519 key as PKCS #8 (RFC 8410).
const KEY_PREFIX: [u8; 16] = [
    0x30, 0x2e, 2, 1, 0, 0x30, 5, 6, 3, 0x2b, 0x65, 0x70, 4, 0x22, 4, 0x20,
];

#[derive(Clone)]
pub struct Secret {
    pub text: String,
}

impl Secret {
    pub fn new(text: &str) -> Result<Secret> {
        ensure!(
            text.len() >= 16,
            "a secret is one line of at least 16 characters"
        );
        Ok(Secret { text: text.into() })
    }

    pub fn usual_path() -> Result<PathBuf> {
        Ok(state_folder()
            .context("there is no home folder to keep the wall's secret in")?
            .join("wall-secret"))
    }

    /// The first line of a file, or of standard input.
    pub fn read(path: &Path) -> Result<Secret> {
        let read = || {
            let mut line = String::new();
            match source::is_standard_stream(path) {
                true => std::io::stdin().lock().take(4096).read_line(&mut line)?,
                false => {
                    BufReader::new(std::fs::File::open(path)?.take(4096)).read_line(&mut line)?
                }
            };
            Secret::new(line.trim_start_matches('\u{feff}').trim())
        };
        read().with_context(|| {
            format!(
                "cannot read the wall's secret from {}",
                source::display(path)
            )
        })
    }

    /// It is kept, so that nodes know a coordinator that is started again. Only its owner can read the file.
    pub fn read_or_make(path: &Path) -> Result<Secret> {
        let make = || {
            let folder = path.parent().unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder)?;
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            writeln!(
                file,
                "{}{}",
                Token::random()?.text(),
                Token::random()?.text()
            )?;
            // Another coordinator may have been first.
            let _ = file.persist_noclobber(path);
            anyhow::Ok(())
        };
        if !path.exists() {
            make().with_context(|| format!("cannot write {}", path.display()))?;
        }
        Secret::read(path)
    }

    pub fn identity(&self) -> Result<(CertificateDer<'static>, PrivateKeyDer<'static>)> {
        let seed = hmac::sign(
            &hmac::Key::new(hmac::HMAC_SHA256, self.text.as_bytes()),
            b"identity",
        );
        let der = [&KEY_PREFIX, seed.as_ref()].concat().into();
        let key = rcgen::KeyPair::from_pkcs8_der_and_sign_algo(&der, &rcgen::PKCS_ED25519)?;
        Ok((
            rcgen::CertificateParams::new([SUBJECT.into()])?
                .self_signed(&key)?
                .into(),
            PrivateKeyDer::Pkcs8(der),
        ))
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn a_secret_is_private_and_always_gives_its_own_identity() {
        let folder = tempfile::tempdir().unwrap();
        let [own, again, other] =
            ["a", "a", "b"].map(|name| Secret::read_or_make(&folder.path().join(name)).unwrap());
        assert_eq!(
            folder
                .path()
                .join("a")
                .metadata()
                .unwrap()
                .permissions()
                .mode()
                & 0o077,
            0
        );
        let [own, again, other] = [own, again, other].map(|secret| secret.identity().unwrap());
        assert!(own == again && own.0 != other.0);
    }
}
