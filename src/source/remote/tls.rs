//! Whom to trust, and who we are, on a `rediss://` link.

use std::io;
use std::path::Path;
use std::sync::Arc;

use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{AlertDescription, CertificateError, ClientConfig, InconsistentKeys, RootCertStore};

use super::Options;
use crate::diagnostics::{Error, Result, printable_path};
use crate::encoding::text;

pub(super) fn config(options: &Options) -> Result<Arc<ClientConfig>> {
    let mut roots = RootCertStore::empty();
    match &options.authority {
        Some(path) => {
            let add = |certificate| roots.add(certificate).map_err(|error| unusable(path, error));
            certificates(path)?.into_iter().try_for_each(add)?;
        }
        None => drop(roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs)),
    }
    #[expect(deprecated, reason = "ring lacks only post-quantum key exchange, and is far lighter to build")]
    let builder = ClientConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .with_safe_default_protocol_versions()
        .map_err(|error| Error::usage(format!("cannot set up TLS: {error}")))?
        .with_root_certificates(roots);
    let Some((certificate, key_path)) = &options.identity else { return Ok(Arc::new(builder.with_no_client_auth())) };
    let key = PrivateKeyDer::from_pem_slice(&read_text(key_path)?).map_err(unreadable(key_path, "private key"))?;
    let key = rustls::crypto::ring::sign::any_supported_type(&key).map_err(|error| unusable(key_path, error))?;
    let identity = CertifiedKey::new(certificates(certificate)?, key);
    // The certificate is for the server to judge. We cannot parse one of X.509 version 1, which OpenSSL accepts.
    if let Err(error @ rustls::Error::InconsistentKeys(InconsistentKeys::KeyMismatch)) = identity.keys_match() {
        return Err(unusable(key_path, error));
    }
    Ok(Arc::new(builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity)))))
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_slice_iter(&read_text(path)?)
        .collect::<Result<Vec<_>, _>>()
        .and_then(|all| if all.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(all) })
        .map_err(unreadable(path, "certificate"))
}

fn read_text(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map(|saved| text::decode(&saved).into_owned()).map_err(Error::io("read", path))
}

fn unreadable(path: &Path, what: &str) -> impl FnOnce(pem::Error) -> Error {
    move |_| Error::usage(format!("{} holds no {what} in PEM form", printable_path(path)))
}

fn unusable(path: &Path, error: rustls::Error) -> Error {
    Error::usage(format!("cannot use {}: {error}", printable_path(path)))
}

/// What went wrong and what to try, if `error` is one of TLS.
pub(super) fn explain(error: &io::Error) -> Option<String> {
    Some(match error.get_ref()?.downcast_ref::<rustls::Error>()? {
        rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer) => {
            "the server's certificate is not from a trusted authority; name its authority with --cacert".to_owned()
        }
        rustls::Error::InvalidCertificate(why) => format!("the server's certificate is refused: {why}"),
        rustls::Error::AlertReceived(AlertDescription::CertificateRequired) => {
            "the server wants a client certificate; give --client-cert and --client-key".to_owned()
        }
        rustls::Error::InvalidMessage(_) => "the server's answer is not TLS; if it has none, use redis://".to_owned(),
        other => format!("TLS failed: {other}"),
    })
}
