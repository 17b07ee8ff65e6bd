//! TLS with a given certificate. `ctl` trusts exactly that certificate, so a self-signed one will do.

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

/// This one is deprecated for its lack of post-quantum key exchange. The other takes minutes to build.
#[allow(deprecated)]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

fn chain(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let chain =
        CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let chain = chain
        .map_err(|error| anyhow!("{}: cannot read a PEM certificate: {error}", path.display()))?;
    ensure!(
        !chain.is_empty(),
        "{}: the file holds no PEM certificate",
        path.display()
    );
    Ok(chain)
}

pub fn acceptor(certificate: &Path, key: &Path) -> Result<TlsAcceptor> {
    let secret = PrivateKeyDer::from_pem_file(key)
        .map_err(|error| anyhow!("{}: cannot read a PEM key: {error}", key.display()))?;
    let config = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain(certificate)?, secret);
    Ok(Arc::new(config.with_context(|| {
        format!(
            "cannot use {} with {}",
            certificate.display(),
            key.display()
        )
    })?)
    .into())
}

pub fn connector(certificate: &Path) -> Result<TlsConnector> {
    let pinned = Pinned(
        chain(certificate)?.swap_remove(0),
        provider().signature_verification_algorithms,
    );
    Ok(Arc::new(
        ClientConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(pinned))
            .with_no_client_auth(),
    )
    .into())
}

#[derive(Debug)]
struct Pinned(CertificateDer<'static>, WebPkiSupportedAlgorithms);

type Signed = Result<HandshakeSignatureValid, rustls::Error>;

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        (*shown == self.0)
            .then(ServerCertVerified::assertion)
            .ok_or(rustls::Error::General(
                "it shows another certificate than the trusted one".into(),
            ))
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        shown: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Signed {
        verify_tls12_signature(message, shown, signature, &self.1)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        shown: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Signed {
        verify_tls13_signature(message, shown, signature, &self.1)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.1.supported_schemes()
    }
}
