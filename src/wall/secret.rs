//! The wall's secret, and the TLS identity that both ends derive from it.
//!
//! The secret seeds an Ed25519 key, which signs its own certificate. All who hold the secret
//! arrive at the same certificate, so nothing else has to be handed out.

use std::{
    fs::File,
    io::{BufRead, BufReader, Read, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use ring::hmac;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::{base::output::state_folder, formats::source, remote::Token};

/// The name in the certificate.
pub const CERTIFICATE_SUBJECT: &str = "treewall";
/// What comes before the seed in an Ed25519 key as PKCS #8 (RFC 8410).
const PKCS8_ED25519_PREFIX: [u8; 16] = [
    0x30, 0x2e, 2, 1, 0, 0x30, 5, 6, 3, 0x2b, 0x65, 0x70, 4, 0x22, 4, 0x20,
];
const MIN_SECRET_BYTES: usize = 16;
/// No more of a file is read in search of the end of its first line.
const MAX_LINE_BYTES: u64 = 4096;
const BYTE_ORDER_MARK: char = '\u{feff}';

/// One line of text. Whoever has it can join the wall.
#[derive(Clone)]
pub struct Secret {
    text: String,
}

/// What an end of a link shows to prove that it holds the secret.
#[derive(PartialEq)]
pub struct TlsIdentity {
    pub certificate: CertificateDer<'static>,
    pub key: PrivateKeyDer<'static>,
}

impl Secret {
    fn new(text: &str) -> Result<Secret> {
        ensure!(
            text.len() >= MIN_SECRET_BYTES,
            "a secret is one line of at least {MIN_SECRET_BYTES} characters"
        );
        Ok(Secret { text: text.into() })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where the secret is kept unless the user names a file.
    pub fn default_path() -> Result<PathBuf> {
        let folder =
            state_folder().context("there is no home folder to keep the wall's secret in")?;
        Ok(folder.join("wall-secret"))
    }

    /// Reads the first line of a file, or of standard input.
    pub fn read(path: &Path) -> Result<Secret> {
        let secret = read_first_line(path)
            .and_then(|line| Secret::new(line.trim_start_matches(BYTE_ORDER_MARK).trim()));
        secret.with_context(|| {
            let name = source::display_name(path);
            format!("cannot read the wall's secret from {name}")
        })
    }

    /// A new secret is kept in the file, so that nodes know a coordinator that is started again.
    pub fn read_or_create(path: &Path) -> Result<Secret> {
        if !path.exists() {
            write_random_secret(path)
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Secret::read(path)
    }

    pub fn tls_identity(&self) -> Result<TlsIdentity> {
        let hmac_key = hmac::Key::new(hmac::HMAC_SHA256, self.text.as_bytes());
        let seed = hmac::sign(&hmac_key, b"identity");
        let pkcs8 = [&PKCS8_ED25519_PREFIX, seed.as_ref()].concat().into();
        let key_pair = rcgen::KeyPair::from_pkcs8_der_and_sign_algo(&pkcs8, &rcgen::PKCS_ED25519)?;
        let parameters = rcgen::CertificateParams::new([CERTIFICATE_SUBJECT.into()])?;
        Ok(TlsIdentity {
            certificate: parameters.self_signed(&key_pair)?.into(),
            key: PrivateKeyDer::Pkcs8(pkcs8),
        })
    }
}

fn read_first_line(path: &Path) -> Result<String> {
    let mut line = String::new();
    if source::is_standard_stream(path) {
        let stdin = std::io::stdin().lock();
        stdin.take(MAX_LINE_BYTES).read_line(&mut line)?;
    } else {
        let file = File::open(path)?;
        BufReader::new(file.take(MAX_LINE_BYTES)).read_line(&mut line)?;
    }
    Ok(line)
}

/// The file starts as a temporary one, which only its owner can read.
fn write_random_secret(path: &Path) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    let first_half = Token::random()?;
    let second_half = Token::random()?;
    writeln!(file, "{}{}", first_half.text(), second_half.text())?;
    // Another coordinator may have been first, and then its secret stands.
    let _ = file.persist_noclobber(path);
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    const GROUP_AND_OTHERS: u32 = 0o077;

    #[test]
    fn a_secret_is_private_and_always_gives_its_own_identity() {
        let folder = tempfile::tempdir().unwrap();
        let identity_in = |name| {
            let secret = Secret::read_or_create(&folder.path().join(name)).unwrap();
            secret.tls_identity().unwrap()
        };
        let created = identity_in("a");
        let read_again = identity_in("a");
        let other = identity_in("b");

        let metadata = folder.path().join("a").metadata().unwrap();
        assert_eq!(metadata.permissions().mode() & GROUP_AND_OTHERS, 0);
        assert!(created == read_again);
        assert!(created.certificate != other.certificate);
    }
}
