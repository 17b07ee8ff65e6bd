//! TLS with a given certificate. `ctl` trusts exactly that certificate, so a self-signed one will
//! do.

use std::{path::Path, sync::Arc};

use anyhow::{Context, Result, anyhow, ensure};
use tokio_rustls::{
    TlsAcceptor, TlsConnector,
    rustls::{
        self, ClientConfig, DigitallySignedStruct, ServerConfig, SignatureScheme,
        client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        crypto::{
            CryptoProvider, WebPkiSupportedAlgorithms, ring, verify_tls12_signature,
            verify_tls13_signature,
        },
        pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime, pem::PemObject},
    },
};

/// The cryptography for all of treewall's TLS. This provider is deprecated for its lack of
/// post-quantum key exchange, but the other one takes minutes to build.
#[allow(deprecated)]
pub fn crypto_provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

/// The server's side, from two PEM files.
pub fn acceptor(certificate_path: &Path, key_path: &Path) -> Result<TlsAcceptor> {
    let key = PrivateKeyDer::from_pem_file(key_path)
        .map_err(|error| anyhow!("{}: cannot read a PEM key: {error}", key_path.display()))?;
    let chain = read_certificate_chain(certificate_path)?;
    let config = ServerConfig::builder_with_provider(crypto_provider())
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, key)
        .with_context(|| {
            let certificate = certificate_path.display();
            format!("cannot use {certificate} with {}", key_path.display())
        })?;
    Ok(TlsAcceptor::from(Arc::new(config)))
}

/// The client's side, which accepts only a server with the first certificate of this PEM file.
pub fn connector(certificate_path: &Path) -> Result<TlsConnector> {
    let verifier = PinnedCertificate {
        certificate: read_certificate_chain(certificate_path)?.swap_remove(0),
        algorithms: crypto_provider().signature_verification_algorithms,
    };
    let config = ClientConfig::builder_with_provider(crypto_provider())
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    Ok(TlsConnector::from(Arc::new(config)))
}

/// The result is never empty.
fn read_certificate_chain(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let chain: Vec<_> = CertificateDer::pem_file_iter(path)
        .and_then(|certificates| certificates.collect())
        .map_err(|error| anyhow!("{}: cannot read a PEM certificate: {error}", path.display()))?;
    ensure!(
        !chain.is_empty(),
        "{}: the file holds no PEM certificate",
        path.display()
    );
    Ok(chain)
}

/// Trusts one certificate, whatever its names, dates and issuer. The handshake's signatures are
/// still checked, so the server must hold the key.
#[derive(Debug)]
struct PinnedCertificate {
    certificate: CertificateDer<'static>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for PinnedCertificate {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        _intermediates: &[CertificateDer],
        _server_name: &ServerName,
        _ocsp_response: &[u8],
        _now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if *certificate == self.certificate {
            Ok(ServerCertVerified::assertion())
        } else {
            let reason = "it shows another certificate than the trusted one";
            Err(rustls::Error::General(reason.into()))
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
