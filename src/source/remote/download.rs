//! The snapshot's bytes, taken off the link by a thread of their own.
//!
//! A server drops a replica that stops reading, and holds a forked copy of its memory until then. A replica's newlines
//! prevent neither, and one that reaches a server that has sent all and closed resets the link, with the snapshot's end
//! still on its way. So nothing is sent: when the reader stalls, the rest goes to a nameless temporary file.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use memchr::memmem;

use super::failure;
use super::link::Link;
use crate::diagnostics::count;

const CHUNK: usize = 256 << 10;
const CHUNKS_AHEAD: usize = 8;
/// Far below any sensible `repl-timeout`.
const STALL: Duration = Duration::from_secs(1);

/// How the end of the snapshot is known.
pub(super) enum End {
    Length(u64),
    Mark(Vec<u8>),
}

enum Piece {
    Chunk(Cursor<Vec<u8>>),
    Rest(File),
    End,
}

pub(super) struct Download {
    current: Piece,
    pieces: Receiver<io::Result<Piece>>,
    /// Each message allows one more chunk to be sent.
    room: Sender<()>,
}

pub(super) fn start(link: Link, end: End) -> io::Result<Download> {
    let ((sender, pieces), (room, permits)) = (mpsc::channel(), mpsc::channel());
    let payload = Payload { link, end, received: 0, held: Vec::new(), is_whole: false };
    thread::Builder::new().spawn(move || {
        let last = payload.pump(&sender, &permits);
        // This fails only if the reader has left.
        let _ = sender.send(last);
    })?;
    Ok(Download { current: Piece::Chunk(Cursor::default()), pieces, room })
}

impl Read for Download {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        loop {
            match &mut self.current {
                Piece::Chunk(chunk) if chunk.position() < chunk.get_ref().len() as u64 => return chunk.read(into),
                Piece::Chunk(_) => {}
                Piece::Rest(file) => return file.read(into),
                Piece::End => return Ok(0),
            }
            // This fails once the thread has sent its last piece.
            let _ = self.room.send(());
            self.current = self.pieces.recv().or_else(|_| failure("the snapshot is incomplete"))??;
        }
    }
}

struct Payload {
    link: Link,
    end: End,
    received: u64,
    /// The latest bytes, which may be the start of the mark.
    held: Vec<u8>,
    is_whole: bool,
}

impl Payload {
    /// Sends all pieces but the last, which it returns after hanging up.
    fn pump(mut self, pieces: &Sender<io::Result<Piece>>, permits: &Receiver<()>) -> io::Result<Piece> {
        let mut sent = 0;
        while !self.is_whole {
            match if sent < CHUNKS_AHEAD { Ok(()) } else { permits.recv_timeout(STALL) } {
                Ok(()) => sent += 1,
                Err(mpsc::RecvTimeoutError::Timeout) => return self.spill().map(Piece::Rest),
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
            }
            if pieces.send(Ok(Piece::Chunk(Cursor::new(self.chunk()?)))).is_err() {
                break;
            }
        }
        Ok(Piece::End)
    }

    fn spill(mut self) -> io::Result<File> {
        let folder = crate::diagnostics::printable_path(&std::env::temp_dir());
        let failed = |error| {
            io::Error::other(format!(
                "{error}, in copying the rest of the snapshot to {folder}; TMPDIR names another place"
            ))
        };
        let mut file = tempfile::tempfile().map_err(failed)?;
        while !self.is_whole {
            file.write_all(&self.chunk()?).map_err(failed)?;
        }
        file.rewind().map_err(failed).map(|()| file)
    }

    fn chunk(&mut self) -> io::Result<Vec<u8>> {
        let mut chunk = std::mem::take(&mut self.held);
        let mut filled = chunk.len();
        let left = if let End::Length(length) = self.end { length - self.received } else { u64::MAX };
        chunk.resize(left.min(CHUNK as u64) as usize, 0);
        while filled < chunk.len() {
            let read = self.link.read(&mut chunk[filled..]).or_else(|error| failure(self.cut_short(&error)))?;
            self.received += read as u64;
            if let End::Mark(mark) = &self.end {
                let from = filled.saturating_sub(mark.len());
                if let Some(at) = memmem::find(&chunk[from..filled + read], mark) {
                    chunk.truncate(from + at);
                    self.is_whole = true;
                    return Ok(chunk);
                }
            }
            filled += read;
        }
        match &self.end {
            End::Length(length) => self.is_whole = self.received == *length,
            End::Mark(mark) => self.held = chunk.split_off(CHUNK - mark.len()),
        }
        Ok(chunk)
    }

    fn cut_short(&self, error: &io::Error) -> String {
        let share = match self.end {
            End::Length(length) => format!("{} of the snapshot's {}", count(self.received, ""), count(length, "byte")),
            End::Mark(_) => format!("{} of the snapshot", count(self.received, "byte")),
        };
        format!("the link was lost after {share}: {error}")
    }
}
