//! A scripted server on a loopback port of its own, with or without TLS.

use std::io::{BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::thread;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig, ServerConnection, StreamOwned};

use crate::support::resp::Reply;
use crate::support::testdata;

pub(super) const MARK: &str = "0123456789abcdef0123456789abcdef01234567";

pub(super) struct Mock {
    port: u16,
    received: Arc<Mutex<Vec<String>>>,
}

impl Mock {
    /// Starts a server that replies `+OK` to every command but `last`. To that one it sends `answer` and closes the
    /// connection, or stays silent if `answer` is empty.
    pub(super) fn answering(last: &'static str, answer: impl Into<Vec<u8>>) -> Mock {
        Mock::start(last, answer.into(), None)
    }

    pub(super) fn with_tls(answer: Vec<u8>, wants_certificate: bool) -> Mock {
        let certificate = |name| CertificateDer::from_pem_file(testdata::path(name)).unwrap();
        #[expect(deprecated, reason = "the provider that the product uses")]
        let provider = std::sync::Arc::new(rustls::crypto::ring::default_provider());
        let mut roots = RootCertStore::empty();
        roots.add(certificate("tls/authority.pem")).unwrap();
        let verifier = if wants_certificate {
            WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone()).build().unwrap()
        } else {
            WebPkiClientVerifier::no_client_auth()
        };
        let key = PrivateKeyDer::from_pem_file(testdata::path("tls/leaf.key")).unwrap();
        let builder = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
        let builder = builder.with_client_cert_verifier(verifier);
        Mock::start(
            "PSYNC",
            answer,
            Some(builder.with_single_cert(vec![certificate("tls/leaf.pem")], key).unwrap().into()),
        )
    }

    fn start(last: &'static str, answer: Vec<u8>, tls: Option<Arc<ServerConfig>>) -> Mock {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Mock { port: listener.local_addr().unwrap().port(), received: Arc::default() };
        let received = mock.received.clone();
        thread::spawn(move || {
            for mut socket in listener.incoming().flatten() {
                match &tls {
                    Some(config) => {
                        let connection = ServerConnection::new(config.clone()).unwrap();
                        serve_connection(
                            StreamOwned::new(connection, socket.try_clone().unwrap()),
                            last,
                            &answer,
                            &received,
                        );
                        // Closing with unread bytes would reset the connection before the client reads a TLS alert.
                        let _ = socket.read_to_end(&mut Vec::new());
                    }
                    None => serve_connection(socket, last, &answer, &received),
                }
            }
        });
        mock
    }

    /// Returns the server's URL. `start` is the scheme and the login.
    pub(super) fn url(&self, start: &str) -> String {
        format!("{start}127.0.0.1:{}", self.port)
    }

    pub(super) fn received(&self) -> Vec<String> {
        self.received.lock().unwrap().clone()
    }
}

fn serve_connection(stream: impl Read + Write, last: &str, answer: &[u8], received: &Mutex<Vec<String>>) {
    let mut stream = BufReader::new(stream);
    while let Ok(command) = Reply::read(&mut stream) {
        let args: Vec<_> = command.items().iter().map(Reply::text).collect();
        received.lock().unwrap().push(args.join(" "));
        let is_last = args[0] == last;
        let stream = stream.get_mut();
        let sent = stream.write_all(if is_last { answer } else { b"+OK\r\n" }).and_then(|()| stream.flush());
        if sent.is_err() || is_last && !answer.is_empty() {
            return;
        }
    }
}

pub(super) fn from_disk(dump: &[u8]) -> Vec<u8> {
    [format!("\n+FULLRESYNC {MARK} 0\r\n\n\n${}\r\n", dump.len()).as_bytes(), dump].concat()
}

pub(super) fn diskless(dump: &[u8]) -> Vec<u8> {
    [format!("+FULLRESYNC {MARK} 0\r\n\n$EOF:{MARK}\r\n").as_bytes(), dump, MARK.as_bytes()].concat()
}
