//! The wall's secret, and what is derived from it: the certificate of both ends, and a seal on the coordinator's words.
//!
//! The coordinator lets in only that certificate. A Zenoh client also trusts the public authorities of the web, and
//! cannot be told not to, so the seal is what tells a node that it hears the real coordinator.

use std::{
    io::{BufRead, BufReader, Read, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use ring::hmac;

use crate::{base::output::state_folder, formats::source, remote::Token};

/// The name in the certificate.
pub const SUBJECT: &str = "treewall";
/// What comes before the seed in an Ed25519 key as PKCS #8 (RFC 8410).
const KEY_PREFIX: [u8; 16] = [0x30, 0x2e, 2, 1, 0, 0x30, 5, 6, 3, 0x2b, 0x65, 0x70, 4, 0x22, 4, 0x20];
const SEAL: usize = 32;

#[derive(Clone)]
pub struct Secret {
    pub text: String,
    seal: hmac::Key,
}

impl Secret {
    pub fn new(text: &str) -> Result<Secret> {
        ensure!(text.len() >= 16, "a secret is one line of at least 16 characters");
        Ok(Secret { text: text.into(), seal: hmac::Key::new(hmac::HMAC_SHA256, derive(text, "seal").as_ref()) })
    }

    pub fn usual_path() -> Result<PathBuf> {
        Ok(state_folder().context("there is no home folder to keep the wall's secret in")?.join("wall-secret"))
    }

    /// The first line of a file, or of standard input.
    pub fn read(path: &Path) -> Result<Secret> {
        let read = || {
            let mut line = String::new();
            match source::is_standard_stream(path) {
                true => std::io::stdin().lock().take(4096).read_line(&mut line)?,
                false => BufReader::new(std::fs::File::open(path)?.take(4096)).read_line(&mut line)?,
            };
            Secret::new(line.trim_start_matches('\u{feff}').trim())
        };
        read().with_context(|| format!("cannot read the wall's secret from {}", source::display(path)))
    }

    /// It is kept, so that nodes know a coordinator that is started again. Only its owner can read the file.
    pub fn read_or_make(path: &Path) -> Result<Secret> {
        let make = || {
            let folder = path.parent().unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder)?;
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            writeln!(file, "{}{}", Token::random()?.text(), Token::random()?.text())?;
            // Another coordinator may have been first.
            let _ = file.persist_noclobber(path);
            anyhow::Ok(())
        };
        if !path.exists() {
            make().with_context(|| format!("cannot write {}", path.display()))?;
        }
        Secret::read(path)
    }

    pub fn identity(&self) -> Result<(rcgen::Certificate, rcgen::KeyPair)> {
        let der = [&KEY_PREFIX, derive(&self.text, "identity").as_ref()].concat();
        let key = rcgen::KeyPair::from_pkcs8_der_and_sign_algo(&der.into(), &rcgen::PKCS_ED25519)?;
        Ok((rcgen::CertificateParams::new([SUBJECT.into()])?.self_signed(&key)?, key))
    }

    pub fn sealed(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        bytes.extend_from_slice(hmac::sign(&self.seal, &bytes).as_ref());
        bytes
    }

    pub fn unsealed<'a>(&self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let (body, seal) = bytes.split_last_chunk::<SEAL>()?;
        hmac::verify(&self.seal, body, seal).is_ok().then_some(body)
    }
}

fn derive(text: &str, purpose: &str) -> hmac::Tag {
    hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, text.as_bytes()), purpose.as_bytes())
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn a_secret_is_private_and_only_its_own_seal_opens() {
        let folder = tempfile::tempdir().unwrap();
        let [own, again, other] = ["a", "a", "b"].map(|name| Secret::read_or_make(&folder.path().join(name)).unwrap());
        assert_eq!(folder.path().join("a").metadata().unwrap().permissions().mode() & 0o077, 0);
        let mut sealed = own.sealed(b"swap".into());
        assert_eq!((again.unsealed(&sealed), other.unsealed(&sealed)), (Some(&b"swap"[..]), None));
        sealed[0] ^= 1;
        assert_eq!(own.unsealed(&sealed), None);
    }
}
