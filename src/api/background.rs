//! Turns a scan, which pushes its results from several threads, into an iterator.
//!
//! The scan runs on its own thread, so the library's readers share all parsing and validation with the commands. The
//! caller's `Read` never leaves the caller's thread: the scan asks for each block, and `next` reads it. So it need not
//! be `Send` or `'static`.

use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use crate::diagnostics::{Error, Finding, Result};
use crate::io::Block;
use crate::source::{Options, Source};

/// The name of a caller's `Read` in messages.
const INPUT_NAME: &str = "input";
/// The number of batches that the scan may be ahead of the caller.
const READ_AHEAD: usize = 2;

enum Message<T> {
    /// A request to fill this buffer from the caller's `Read`.
    NeedInput(Vec<u8>),
    Items(Vec<T>),
    /// The scan's warnings, or its error.
    Done(Result<Vec<Finding>>),
}

/// Where a scan delivers its items.
pub(super) struct Outbox<T>(SyncSender<Message<T>>);

impl<T> Outbox<T> {
    /// Hands `items` to the iterator. Fails once that has been dropped, which ends the scan.
    pub(super) fn send(&self, items: &mut Vec<T>) -> Result<()> {
        let batch = std::mem::replace(items, Vec::with_capacity(items.len()));
        self.0.send(Message::Items(batch)).map_err(|_| Error::stop_reading())
    }
}

/// Reads `Source`, and returns its warnings.
pub(super) type Scan<T> = fn(&Source, &Outbox<T>) -> Result<Vec<Finding>>;

pub(super) struct BackgroundScan<T, R> {
    input: R,
    blocks: SyncSender<io::Result<Vec<u8>>>,
    /// `None` once the scan has ended.
    messages: Option<Receiver<Message<T>>>,
    items: std::vec::IntoIter<T>,
    pub(super) warnings: Vec<Finding>,
}

impl<T: Send + 'static> BackgroundScan<T, io::Empty> {
    pub(super) fn of_source(source: Source, scan: Scan<T>) -> Self {
        BackgroundScan::start(io::empty(), move |_| Ok(source), scan)
    }
}

impl<T: Send + 'static, R: Read> BackgroundScan<T, R> {
    pub(super) fn of_reader(input: R, options: Options, scan: Scan<T>) -> Self {
        BackgroundScan::start(input, move |input| Source::from_reader(Path::new(INPUT_NAME), input, options), scan)
    }

    fn start(
        input: R,
        open: impl FnOnce(Box<dyn Read + Send>) -> Result<Source> + Send + 'static,
        scan: Scan<T>,
    ) -> Self {
        let (sender, messages) = sync_channel(READ_AHEAD);
        let (blocks, block_receiver) = sync_channel(1);
        let remote = RemoteInput { requests: sender.clone(), blocks: block_receiver, block: io::Cursor::default() };
        let outbox = Outbox(sender.clone());
        let spawned = std::thread::Builder::new().name("rdbkit-reader".to_owned()).spawn(move || {
            let outcome = open(Box::new(remote)).and_then(|source| scan(&source, &outbox));
            // Nobody is listening if the iterator was dropped.
            let _ = outbox.0.send(Message::Done(outcome));
        });
        if let Err(error) = spawned {
            let _ = sender.send(Message::Done(Err(Error::io("start a thread to read", Path::new(INPUT_NAME))(error))));
        }
        BackgroundScan { input, blocks, messages: Some(messages), items: Vec::new().into_iter(), warnings: Vec::new() }
    }

    fn read_block(&mut self, mut block: Vec<u8>) -> io::Result<Vec<u8>> {
        block.resize(Block::SIZE, 0);
        loop {
            match self.input.read(&mut block) {
                Ok(length) => {
                    block.truncate(length);
                    return Ok(block);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    pub(super) fn next(&mut self) -> Option<Result<T>> {
        loop {
            if let Some(item) = self.items.next() {
                return Some(Ok(item));
            }
            let outcome = match self.messages.as_ref()?.recv() {
                Ok(Message::NeedInput(block)) => {
                    let block = self.read_block(block);
                    // If the scan has ended, its last message says why.
                    let _ = self.blocks.send(block);
                    continue;
                }
                Ok(Message::Items(items)) => {
                    self.items = items.into_iter();
                    continue;
                }
                Ok(Message::Done(outcome)) => outcome,
                // Ending quietly would look like the end of the source.
                Err(_) => {
                    Err(Error::io("read", Path::new(INPUT_NAME))(io::Error::other("the reading thread panicked")))
                }
            };
            self.messages = None;
            return outcome.map(|warnings| self.warnings = warnings).err().map(Err);
        }
    }
}

/// The scan's end of the caller's `Read`.
struct RemoteInput<T> {
    requests: SyncSender<Message<T>>,
    blocks: Receiver<io::Result<Vec<u8>>>,
    block: io::Cursor<Vec<u8>>,
}

impl<T> Read for RemoteInput<T> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.block.position() == self.block.get_ref().len() as u64 && !into.is_empty() {
            let dropped = || io::Error::other("the iterator was dropped");
            let buffer = std::mem::take(&mut self.block).into_inner();
            self.requests.send(Message::NeedInput(buffer)).map_err(|_| dropped())?;
            self.block = io::Cursor::new(self.blocks.recv().map_err(|_| dropped())??);
        }
        self.block.read(into)
    }
}
