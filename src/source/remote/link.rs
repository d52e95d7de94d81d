//! The connection: TCP, TLS or a Unix socket, with failures in words that say what happened.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection, StreamOwned};

use super::url::Address;
use super::{failure, tls};
use crate::platform::UnixStream;
use crate::resp::push_command;

/// No reply to what we ask is nearly as long.
const MAX_LINE: u64 = 16 << 10;
pub(super) const CLOSED: &str = "the server closed the connection";

trait Stream: Read + Write + Send {}

impl<T: Read + Write + Send> Stream for T {}

/// Dropping it hangs up.
pub(super) struct Link {
    stream: BufReader<Box<dyn Stream>>,
    timeout: Option<Duration>,
}

impl Link {
    pub(super) fn connect(
        address: &Address,
        tls: Option<Arc<ClientConfig>>,
        timeout: Option<Duration>,
    ) -> io::Result<Link> {
        let stream = open(address, tls, timeout).or_else(|error| explained(error, timeout))?;
        Ok(Link { stream: BufReader::new(stream), timeout })
    }

    /// Returns the first line of the reply.
    pub(super) fn call(&mut self, words: &[impl AsRef<[u8]>]) -> io::Result<Vec<u8>> {
        let (mut command, stream) = (Vec::new(), self.stream.get_mut());
        push_command(&mut command, words);
        match stream.write_all(&command).and_then(|()| stream.flush()) {
            // A server that turns us away says why before it closes.
            Err(error) if !is_closed(&error) => explained(error, self.timeout),
            _ => self.line(),
        }
    }

    /// Passes over the empty lines that a server sends each second while it prepares a snapshot.
    pub(super) fn line(&mut self) -> io::Result<Vec<u8>> {
        loop {
            let mut line = Vec::new();
            let read = self.stream.by_ref().take(MAX_LINE).read_until(b'\n', &mut line);
            read.or_else(|error| explained(error, self.timeout))?;
            match line.trim_ascii_end() {
                [] if line.is_empty() => return failure(CLOSED),
                [] => {}
                text => return Ok(text.to_vec()),
            }
        }
    }

    /// Reads at least one byte.
    pub(super) fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        loop {
            return match self.stream.read(into) {
                Ok(0) => failure(CLOSED),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                read => read.or_else(|error| explained(error, self.timeout)),
            };
        }
    }
}

fn open(address: &Address, tls: Option<Arc<ClientConfig>>, timeout: Option<Duration>) -> io::Result<Box<dyn Stream>> {
    let (host, port) = match address {
        Address::Tcp { host, port } => (host, *port),
        Address::Unix(path) => {
            let socket = UnixStream::connect(path)?;
            socket.set_read_timeout(timeout).and(socket.set_write_timeout(timeout))?;
            return Ok(Box::new(socket));
        }
    };
    let mut socket = connect_tcp(host, port, timeout)?;
    socket.set_read_timeout(timeout).and(socket.set_write_timeout(timeout))?;
    let Some(config) = tls else { return Ok(Box::new(socket)) };
    let name = ServerName::try_from(host.clone()).map_err(io::Error::other)?;
    let mut connection = ClientConnection::new(config, name).map_err(io::Error::other)?;
    while connection.is_handshaking() {
        connection.complete_io(&mut socket).map_err(|error| match tls::explain(&error) {
            Some(_) => error,
            None => io::Error::other(format!("{}, in the TLS handshake", in_words(&error, timeout))),
        })?;
    }
    Ok(Box::new(StreamOwned::new(connection, socket)))
}

/// Tries each of the host's addresses.
fn connect_tcp(host: &str, port: u16, timeout: Option<Duration>) -> io::Result<TcpStream> {
    let mut outcome = failure("the host has no address");
    for address in (host, port).to_socket_addrs()? {
        outcome =
            timeout.map_or_else(|| TcpStream::connect(address), |limit| TcpStream::connect_timeout(&address, limit));
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}

fn is_closed(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset | ErrorKind::UnexpectedEof)
}

fn explained<T>(error: io::Error, timeout: Option<Duration>) -> io::Result<T> {
    failure(in_words(&error, timeout))
}

fn in_words(error: &io::Error, timeout: Option<Duration>) -> String {
    match (error.kind(), timeout) {
        (ErrorKind::WouldBlock | ErrorKind::TimedOut, Some(limit)) => {
            format!("timed out: the server was silent for {limit:?} (--timeout)")
        }
        (ErrorKind::ConnectionRefused, _) => "connection refused: no server listens there".to_owned(),
        _ if is_closed(error) => CLOSED.to_owned(),
        _ => tls::explain(error).unwrap_or_else(|| error.to_string()),
    }
}
