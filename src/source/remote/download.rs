//! Downloads the snapshot on a separate thread.
//!
//! A server disconnects a replica that stops reading, and keeps a forked copy of its memory until then. Sending
//! newlines as a replica does prevents neither. Worse, a newline that arrives after the server has sent everything and
//! closed the connection resets it, and the end of the snapshot is lost. So nothing is sent, and if the reader stalls,
//! the rest of the snapshot goes to an anonymous temporary file.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use memchr::memmem;

use super::link::{Link, failure};
use crate::diagnostics::count;
use crate::source::pinned::temp_file_error;

const CHUNK_SIZE: usize = 256 << 10;
const MAX_CHUNKS_AHEAD: usize = 8;
/// How long the reader may stall before the rest goes to a file. This is far below any sensible `repl-timeout`.
const MAX_STALL: Duration = Duration::from_secs(1);

/// How the end of the snapshot is recognized.
pub(super) enum SnapshotEnd {
    Length(u64),
    Mark(Vec<u8>),
}

enum SnapshotPiece {
    Chunk(Cursor<Vec<u8>>),
    /// The rest of the snapshot, in a temporary file.
    Rest(File),
    Finished,
}

pub(super) struct SnapshotReader {
    current: SnapshotPiece,
    pieces: Receiver<io::Result<SnapshotPiece>>,
    /// Each message permits the download thread to send one more chunk.
    permit_sender: Sender<()>,
}

pub(super) fn start(link: Link, end: SnapshotEnd) -> io::Result<SnapshotReader> {
    let (sender, pieces) = mpsc::channel();
    let (permit_sender, permits) = mpsc::channel();
    let downloader = Downloader { link, end, received: 0, held_back: Vec::new(), is_complete: false };
    thread::Builder::new().spawn(move || {
        let last = downloader.send_pieces(&sender, &permits);
        // This fails only if the reader has been dropped.
        let _ = sender.send(last);
    })?;
    Ok(SnapshotReader { current: SnapshotPiece::Chunk(Cursor::default()), pieces, permit_sender })
}

impl Read for SnapshotReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match &mut self.current {
                SnapshotPiece::Chunk(chunk) if chunk.position() < chunk.get_ref().len() as u64 => {
                    return chunk.read(buffer);
                }
                SnapshotPiece::Chunk(_) => {}
                SnapshotPiece::Rest(file) => return file.read(buffer),
                SnapshotPiece::Finished => return Ok(0),
            }
            // This fails once the thread has sent its last piece.
            let _ = self.permit_sender.send(());
            self.current = self.pieces.recv().or_else(|_| failure("the snapshot is incomplete"))??;
        }
    }
}

struct Downloader {
    link: Link,
    end: SnapshotEnd,
    received: u64,
    /// The last bytes received, which are held back because they may be the start of the EOF mark.
    held_back: Vec<u8>,
    is_complete: bool,
}

impl Downloader {
    /// Sends all pieces but the last, which it returns after closing the connection.
    fn send_pieces(
        mut self,
        pieces: &Sender<io::Result<SnapshotPiece>>,
        permits: &Receiver<()>,
    ) -> io::Result<SnapshotPiece> {
        let mut sent = 0;
        while !self.is_complete {
            match if sent < MAX_CHUNKS_AHEAD { Ok(()) } else { permits.recv_timeout(MAX_STALL) } {
                Ok(()) => sent += 1,
                Err(mpsc::RecvTimeoutError::Timeout) => return self.spill_to_file().map(SnapshotPiece::Rest),
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
            }
            if pieces.send(Ok(SnapshotPiece::Chunk(Cursor::new(self.read_chunk()?)))).is_err() {
                break;
            }
        }
        Ok(SnapshotPiece::Finished)
    }

    fn spill_to_file(mut self) -> io::Result<File> {
        let failed = temp_file_error("the rest of the snapshot");
        let mut file = tempfile::tempfile().map_err(failed)?;
        while !self.is_complete {
            file.write_all(&self.read_chunk()?).map_err(failed)?;
        }
        file.rewind().map_err(failed).map(|()| file)
    }

    fn read_chunk(&mut self) -> io::Result<Vec<u8>> {
        let mut chunk = std::mem::take(&mut self.held_back);
        let mut filled = chunk.len();
        let remaining = if let SnapshotEnd::Length(length) = self.end { length - self.received } else { u64::MAX };
        chunk.resize(remaining.min(CHUNK_SIZE as u64) as usize, 0);
        while filled < chunk.len() {
            let read =
                self.link.read(&mut chunk[filled..]).or_else(|error| failure(self.connection_lost_message(&error)))?;
            self.received += read as u64;
            if let SnapshotEnd::Mark(mark) = &self.end {
                let from = filled.saturating_sub(mark.len());
                if let Some(at) = memmem::find(&chunk[from..filled + read], mark) {
                    chunk.truncate(from + at);
                    self.is_complete = true;
                    return Ok(chunk);
                }
            }
            filled += read;
        }
        match &self.end {
            SnapshotEnd::Length(length) => self.is_complete = self.received == *length,
            SnapshotEnd::Mark(mark) => self.held_back = chunk.split_off(CHUNK_SIZE - mark.len()),
        }
        Ok(chunk)
    }

    fn connection_lost_message(&self, error: &io::Error) -> String {
        let progress = match self.end {
            SnapshotEnd::Length(length) => {
                format!("{} of the snapshot's {}", count(self.received, ""), count(length, "byte"))
            }
            SnapshotEnd::Mark(_) => format!("{} of the snapshot", count(self.received, "byte")),
        };
        format!("the connection was lost after {progress}: {error}")
    }
}
