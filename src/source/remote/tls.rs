//! TLS for `rediss://` URLs. All use of `rustls` is in this file; without the `tls` feature, `no_tls.rs` replaces it.

use std::io;
use std::net::TcpStream;
use std::path::Path;
use std::sync::Arc;

use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{
    AlertDescription, CertificateError, ClientConfig, ClientConnection, InconsistentKeys, RootCertStore, StreamOwned,
};

use super::options::Options;
use crate::diagnostics::{Error, Result, printable_path};
use crate::encoding::text;

/// The trusted certificate authorities, and the client certificate if there is one.
pub(super) struct TlsClient(Arc<ClientConfig>);

impl TlsClient {
    pub(super) fn new(options: &Options) -> Result<TlsClient> {
        client_config(options).map(TlsClient)
    }

    /// Does the TLS handshake on `socket`. `describe` gives the message for an error that is not specific to TLS.
    pub(super) fn handshake(
        self,
        host: &str,
        mut socket: TcpStream,
        describe: impl Fn(&io::Error) -> String,
    ) -> io::Result<StreamOwned<ClientConnection, TcpStream>> {
        let name = ServerName::try_from(host.to_owned()).map_err(io::Error::other)?;
        let mut connection = ClientConnection::new(self.0, name).map_err(io::Error::other)?;
        while connection.is_handshaking() {
            connection.complete_io(&mut socket).map_err(|error| match explain(&error) {
                Some(_) => error,
                None => io::Error::other(format!("{}, in the TLS handshake", describe(&error))),
            })?;
        }
        Ok(StreamOwned::new(connection, socket))
    }
}

fn client_config(options: &Options) -> Result<Arc<ClientConfig>> {
    let mut roots = RootCertStore::empty();
    match &options.ca_file {
        Some(path) => {
            let add = |certificate| roots.add(certificate).map_err(|error| unusable_file_error(path, error));
            read_certificates(path)?.into_iter().try_for_each(add)?;
        }
        None => drop(roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs)),
    }
    #[expect(deprecated, reason = "ring lacks only post-quantum key exchange, and is far lighter to build")]
    let builder = ClientConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .with_safe_default_protocol_versions()
        .map_err(|error| Error::usage(format!("cannot set up TLS: {error}")))?
        .with_root_certificates(roots);
    let Some((certificate, key_path)) = &options.identity else { return Ok(Arc::new(builder.with_no_client_auth())) };
    let key = PrivateKeyDer::from_pem_slice(&read_text(key_path)?).map_err(pem_error(key_path, "private key"))?;
    let key =
        rustls::crypto::ring::sign::any_supported_type(&key).map_err(|error| unusable_file_error(key_path, error))?;
    let identity = CertifiedKey::new(read_certificates(certificate)?, key);
    // Leave other errors to the server: rustls cannot parse an X.509 version 1 certificate, but OpenSSL accepts it.
    if let Err(error @ rustls::Error::InconsistentKeys(InconsistentKeys::KeyMismatch)) = identity.keys_match() {
        return Err(unusable_file_error(key_path, error));
    }
    Ok(Arc::new(builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity)))))
}

fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_slice_iter(&read_text(path)?)
        .collect::<Result<Vec<_>, _>>()
        .and_then(|all| if all.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(all) })
        .map_err(pem_error(path, "certificate"))
}

fn read_text(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map(|bytes| text::decode(&bytes).into_owned()).map_err(Error::io("read", path))
}

fn pem_error(path: &Path, what: &str) -> impl FnOnce(pem::Error) -> Error {
    move |_| Error::usage(format!("{} holds no {what} in PEM format", printable_path(path)))
}

fn unusable_file_error(path: &Path, error: rustls::Error) -> Error {
    Error::usage(format!("cannot use {}: {error}", printable_path(path)))
}

/// Returns what went wrong and what to try, if `error` is a TLS error.
pub(super) fn explain(error: &io::Error) -> Option<String> {
    Some(match error.get_ref()?.downcast_ref::<rustls::Error>()? {
        rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer) => {
            "the server's certificate is not from a trusted authority; \
             pass the authority's certificate with --cacert"
                .to_owned()
        }
        rustls::Error::InvalidCertificate(reason) => format!("the server's certificate was rejected: {reason}"),
        rustls::Error::AlertReceived(AlertDescription::CertificateRequired) => {
            "the server requires a client certificate; pass --client-cert and --client-key".to_owned()
        }
        rustls::Error::InvalidMessage(_) => {
            "the server's reply is not TLS; if the server does not use TLS, use redis://".to_owned()
        }
        other => format!("TLS failed: {other}"),
    })
}
