//! The connection to a server over TCP, TLS or a Unix socket, with errors that say what happened.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use super::tls::{self, TlsClient};
use super::url::Address;
use crate::platform::UnixStream;
use crate::resp::push_command;

/// The maximum length of a reply line. Replies in the handshake are far shorter.
const MAX_LINE_LENGTH: u64 = 16 << 10;
pub(super) const CLOSED: &str = "the server closed the connection";

trait Transport: Read + Write + Send {}

impl<T: Read + Write + Send> Transport for T {}

/// A replication link to a server. Dropping it closes the connection.
pub(super) struct Link {
    stream: BufReader<Box<dyn Transport>>,
    timeout: Option<Duration>,
}

impl Link {
    pub(super) fn connect(address: &Address, tls: Option<TlsClient>, timeout: Option<Duration>) -> io::Result<Link> {
        let stream = open(address, tls, timeout).or_else(|error| fail_with_description(error, timeout))?;
        Ok(Link { stream: BufReader::new(stream), timeout })
    }

    /// Sends a command, and returns the first line of the reply.
    pub(super) fn call(&mut self, args: &[impl AsRef<[u8]>]) -> io::Result<Vec<u8>> {
        let mut command = Vec::new();
        push_command(&mut command, args);
        let stream = self.stream.get_mut();
        match stream.write_all(&command).and_then(|()| stream.flush()) {
            // A server that rejects a client says why before it closes the connection, so read the reply even then.
            Err(error) if !is_closed(&error) => fail_with_description(error, self.timeout),
            _ => self.read_line(),
        }
    }

    /// Reads a line. Skips the empty lines that a server sends each second while it prepares a snapshot.
    pub(super) fn read_line(&mut self) -> io::Result<Vec<u8>> {
        loop {
            let mut line = Vec::new();
            let read = self.stream.by_ref().take(MAX_LINE_LENGTH).read_until(b'\n', &mut line);
            read.or_else(|error| fail_with_description(error, self.timeout))?;
            match line.trim_ascii_end() {
                [] if line.is_empty() => return failure(CLOSED),
                [] => {}
                text => return Ok(text.to_vec()),
            }
        }
    }

    /// Reads at least one byte.
    pub(super) fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            return match self.stream.read(buffer) {
                Ok(0) => failure(CLOSED),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                read => read.or_else(|error| fail_with_description(error, self.timeout)),
            };
        }
    }
}

fn open(address: &Address, tls: Option<TlsClient>, timeout: Option<Duration>) -> io::Result<Box<dyn Transport>> {
    let (host, port) = match address {
        Address::Tcp { host, port } => (host, *port),
        Address::Unix(path) => {
            let socket = UnixStream::connect(path)?;
            socket.set_read_timeout(timeout).and(socket.set_write_timeout(timeout))?;
            return Ok(Box::new(socket));
        }
    };
    let socket = connect_tcp(host, port, timeout)?;
    socket.set_read_timeout(timeout).and(socket.set_write_timeout(timeout))?;
    Ok(match tls {
        Some(client) => Box::new(client.handshake(host, socket, |error| describe_error(error, timeout))?),
        None => Box::new(socket),
    })
}

/// Tries each of the host's addresses.
fn connect_tcp(host: &str, port: u16, timeout: Option<Duration>) -> io::Result<TcpStream> {
    let mut result = failure("the host has no address");
    for address in (host, port).to_socket_addrs()? {
        result =
            timeout.map_or_else(|| TcpStream::connect(address), |limit| TcpStream::connect_timeout(&address, limit));
        if result.is_ok() {
            break;
        }
    }
    result
}

fn is_closed(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset | ErrorKind::UnexpectedEof)
}

fn fail_with_description<T>(error: io::Error, timeout: Option<Duration>) -> io::Result<T> {
    failure(describe_error(&error, timeout))
}

fn describe_error(error: &io::Error, timeout: Option<Duration>) -> String {
    match (error.kind(), timeout) {
        (ErrorKind::WouldBlock | ErrorKind::TimedOut, Some(limit)) => {
            format!("timed out: the server was silent for {limit:?} (--timeout)")
        }
        (ErrorKind::ConnectionRefused, _) => "connection refused: no server is listening at that address".to_owned(),
        _ if is_closed(error) => CLOSED.to_owned(),
        _ => tls::explain(error).unwrap_or_else(|| error.to_string()),
    }
}

/// Returns an error of kind `Other`, so that a broken connection is never mistaken for a closed standard output, which
/// is not a failure.
pub(super) fn failure<T>(message: impl Into<String>) -> io::Result<T> {
    Err(io::Error::other(message.into()))
}
