//! A blocking, binary-safe client on a Unix socket. It speaks RESP3 after `HELLO 3`.

use std::io::{self, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread;
use std::time::Duration;

use super::resp::{Reply, encode};

/// Turns a server that never replies into a failure.
const TIMEOUT: Duration = Duration::from_secs(60);

pub(crate) struct Client {
    stream: BufReader<UnixStream>,
}

impl Client {
    pub(crate) fn connect(socket: &Path) -> io::Result<Self> {
        let stream = UnixStream::connect(socket)?;
        stream.set_read_timeout(Some(TIMEOUT))?;
        stream.set_write_timeout(Some(TIMEOUT))?;
        Ok(Self { stream: BufReader::new(stream) })
    }

    /// Runs a command that must not fail.
    #[track_caller]
    pub(crate) fn call(&mut self, args: impl IntoIterator<Item: AsRef<[u8]>>) -> Reply {
        let command = encode(args);
        let reply = self.exchange(&command).expect("the server should answer");
        assert!(!reply.is_error(), "{}: {reply:?}", command.escape_ascii());
        reply
    }

    /// Runs a command whose reply may be an error.
    #[track_caller]
    pub(crate) fn attempt(&mut self, args: impl IntoIterator<Item: AsRef<[u8]>>) -> Reply {
        self.exchange(&encode(args)).expect("the server should answer")
    }

    /// Sends all commands without waiting, and returns a reply for each, errors included.
    #[track_caller]
    pub(crate) fn pipeline(
        &mut self,
        commands: impl IntoIterator<Item: IntoIterator<Item: AsRef<[u8]>>>,
    ) -> Vec<Reply> {
        let commands: Vec<_> = commands.into_iter().map(encode).collect();
        let mut writer = self.stream.get_ref().try_clone().unwrap();
        // A server may stop reading until its replies are read, so write and read concurrently.
        let replies: io::Result<_> = thread::scope(|scope| {
            let sent = scope.spawn(|| writer.write_all(&commands.concat()));
            let replies = commands.iter().map(|_| self.read()).collect();
            sent.join().unwrap().and(replies)
        });
        replies.expect("the server should answer")
    }

    /// Sends raw bytes and reads one reply.
    pub(crate) fn exchange(&mut self, bytes: &[u8]) -> io::Result<Reply> {
        self.send(bytes)?;
        self.read()
    }

    pub(crate) fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream.get_mut().write_all(bytes)
    }

    pub(crate) fn read(&mut self) -> io::Result<Reply> {
        Reply::read(&mut self.stream)
    }
}
