//! TCP and Unix sockets.

use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use mio::event::Source;
use mio::net::{TcpListener, UnixListener};
use mio::{Interest, Registry, Token};

use crate::diagnostics::{Error, Result, printable_path};
use crate::platform;

/// The token of the listening sockets. Client IDs start at 1, so none has it.
pub(super) const LISTENER_TOKEN: Token = Token(0);

pub(super) trait Socket: Read + Write + Source {}

impl<T: Read + Write + Source> Socket for T {}

pub(super) struct Connection {
    pub(super) socket: Box<dyn Socket>,
    /// The peer's address. Like `local`, it is `HOST:PORT`, or `PATH:0` for a Unix socket.
    pub(super) peer: String,
    pub(super) local: String,
    pub(super) is_unix: bool,
}

/// The listening sockets. Dropping them removes the Unix socket's file.
pub(crate) struct Listeners {
    tcp: Option<(TcpListener, SocketAddr)>,
    unix: Option<(UnixListener, PathBuf)>,
}

impl Listeners {
    pub(crate) fn bind(address: Option<SocketAddr>, path: Option<&Path>) -> Result<Self> {
        let tcp = address.map(|address| {
            let bound = TcpListener::bind(address).and_then(|listener| Ok((listener.local_addr()?, listener)));
            let (address, listener) = bound.map_err(Error::io("listen on", Path::new(&address.to_string())))?;
            Ok::<_, Error>((listener, address))
        });
        let tcp = tcp.transpose()?;
        let unix =
            path.map(|path| Ok::<_, Error>((bind_unix(path).map_err(Error::io("listen on", path))?, path.into())));
        Ok(Listeners { tcp, unix: unix.transpose()? })
    }

    pub(crate) fn address(&self) -> Option<SocketAddr> {
        self.tcp.as_ref().map(|(_, address)| *address)
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.unix.as_ref().map(|(_, path)| path.as_path())
    }

    pub(super) fn register(&mut self, registry: &Registry) -> io::Result<()> {
        self.tcp.iter_mut().try_for_each(|(tcp, _)| registry.register(tcp, LISTENER_TOKEN, Interest::READABLE))?;
        self.unix.iter_mut().try_for_each(|(unix, _)| registry.register(unix, LISTENER_TOKEN, Interest::READABLE))
    }

    /// Returns `None` if no connection is pending, or if none can be accepted right now.
    pub(super) fn accept(&self) -> Option<Connection> {
        let tcp = self.tcp.as_ref().and_then(|(listener, address)| {
            let (socket, peer) = listener.accept().ok()?;
            // A failure only makes replies slower.
            let _ = socket.set_nodelay(true);
            let local = socket.local_addr().unwrap_or(*address).to_string();
            Some(Connection { socket: Box::new(socket), peer: peer.to_string(), local, is_unix: false })
        });
        tcp.or_else(|| {
            let (listener, path) = self.unix.as_ref()?;
            let socket = Box::new(listener.accept().ok()?.0);
            let name = format!("{}:0", printable_path(path));
            Some(Connection { socket, peer: name.clone(), local: name, is_unix: true })
        })
    }
}

impl Drop for Listeners {
    fn drop(&mut self) {
        // If this fails, the next start replaces the stale socket.
        let _ = self.path().map(std::fs::remove_file);
    }
}

/// Binds a socket that only its owner can use. Replaces a stale socket left by a killed server, but no other file.
fn bind_unix(path: &Path) -> io::Result<UnixListener> {
    let is_socket = path.symlink_metadata().is_ok_and(|file| platform::is_socket(&file));
    let is_refused = |error: io::Error| error.kind() == io::ErrorKind::ConnectionRefused;
    if is_socket && mio::net::UnixStream::connect(path).is_err_and(is_refused) {
        std::fs::remove_file(path)?;
    }
    platform::with_private_umask(|| UnixListener::bind(path))
}

/// Raises the open file limit as far as possible, and returns how many clients fit after reserving some for outputs.
pub(super) fn client_capacity() -> usize {
    platform::raise_open_file_limit().map_or(usize::MAX, |files| (files as usize).saturating_sub(32).max(1))
}
