//! One file of a source, opened down to its content.

use std::fmt;
use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::compression::{self, Codec};
use super::sniff::{self, Content};
use super::{HeldFile, Options, Spooling, json, replication};
use crate::aof::manifest::{Manifest, Role};
use crate::diagnostics::{Code, Error, Finding, Result, printable_path};
use crate::encoding::text::{self, BYTE_ORDER_MARK, Utf16};
use crate::io::{Block, FileError, Input};
use crate::platform;

/// A pipe that gives less than this is kept in memory, so that it can be read again as a file can.
const KEPT_FROM_A_PIPE: u64 = 4 << 20;
/// More layers of compression than this are an attack, not a backup.
const MAX_WRAPPERS: usize = 4;

/// Something around the content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Wrapper {
    Compression(Codec),
    ValkeyEnvelope(Codec),
    Replication(replication::Framing),
    ByteOrderMark,
    Utf16,
}

pub(crate) struct Opened {
    /// At the content's first byte.
    pub(crate) input: Input,
    pub(crate) content: Content,
    /// The outermost first.
    pub(crate) wrappers: Vec<Wrapper>,
    /// What is wrong with the wrappers, or why the content cannot be read.
    pub(crate) findings: Vec<Finding>,
    pub(super) is_from_dragonfly: bool,
    pub(super) is_loaded_as_a_dump: bool,
    /// Whether it is a file of another format, such as an archive, and so no damaged one of ours.
    pub(crate) is_foreign: bool,
}

pub(crate) struct Part {
    path: PathBuf,
    /// In the manifest, if there is one.
    pub(crate) role: Option<Role>,
    origin: Origin,
    /// Of a regular file.
    pub(crate) metadata: Option<Metadata>,
    options: Options,
    sniffed: Mutex<Option<Opened>>,
}

enum Origin {
    /// A regular file, or a copy of a pipe.
    Held(HeldFile),
    /// A regular file that is opened for each reading.
    Closed,
    Memory(Vec<u8>),
    /// Bytes that are made anew for each reading, and their length.
    Made(Box<dyn Fn() -> Box<dyn Read + Send> + Send + Sync>, u64),
    Pipe(Mutex<Option<Box<dyn Read + Send>>>),
}

impl Part {
    pub(crate) fn new(path: &Path, role: Option<Role>, options: &Options) -> Result<Part> {
        let file = File::open(path).map_err(Error::io("open", path))?;
        let metadata = file.metadata().map_err(Error::io("open", path))?;
        if !metadata.is_file() {
            return Part::of_pipe(path, Box::new(file), options).map(|part| Part { role, ..part });
        }
        let origin = Origin::Held(HeldFile::new(file, metadata.len()));
        let (path, metadata) = (path.to_owned(), Some(metadata));
        Ok(Part { path, role, origin, metadata, options: options.clone(), sniffed: Mutex::default() })
    }

    /// Standard input, or a server's snapshot. `name` is for messages.
    pub(super) fn of_pipe(name: &Path, pipe: Box<dyn Read + Send>, options: &Options) -> Result<Part> {
        let origin = Origin::of_pipe(pipe, options).map_err(Error::io("read", name))?;
        let path = name.to_owned();
        Ok(Part { path, role: None, origin, metadata: None, options: options.clone(), sniffed: Mutex::default() })
    }

    /// A file that is not written yet: each reader that `open` gives yields its `size` bytes.
    pub(crate) fn made(
        path: &Path,
        role: Option<Role>,
        options: &Options,
        size: u64,
        open: impl Fn() -> Box<dyn Read + Send> + Send + Sync + 'static,
    ) -> Part {
        let (path, origin) = (path.to_owned(), Origin::Made(Box::new(open), size));
        Part { path, role, origin, metadata: None, options: options.clone(), sniffed: Mutex::default() }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn size(&self) -> Option<u64> {
        match &self.origin {
            Origin::Memory(bytes) => Some(bytes.len() as u64),
            Origin::Held(file) => Some(file.size()),
            Origin::Made(_, length) => Some(*length),
            _ => self.metadata.as_ref().map(Metadata::len),
        }
    }

    /// For one of more regular files than a process can keep open.
    pub(super) fn closed(self) -> Part {
        Part { origin: Origin::Closed, ..self }
    }

    /// The stored bytes of a regular file.
    pub(crate) fn file(&self) -> Result<HeldFile> {
        if let Origin::Held(file) = &self.origin {
            return Ok(file.clone());
        }
        let file = File::open(&self.path).map_err(Error::io("open", &self.path))?;
        match &self.metadata {
            Some(metadata) if !self.is_replaced() => Ok(HeldFile::new(file, metadata.len())),
            _ => Err(Error::io("read", &self.path)(io::Error::other("the file was replaced while it was read"))),
        }
    }

    /// Whether the path now stands for another file than the regular one that was opened.
    pub(super) fn is_replaced(&self) -> bool {
        self.metadata.as_ref().is_some_and(|opened| {
            self.path.metadata().is_ok_and(|now| platform::FileId::of(&now) != platform::FileId::of(opened))
        })
    }

    pub(crate) fn can_be_read_again(&self) -> bool {
        !matches!(self.origin, Origin::Pipe(_))
    }

    /// Lets the next [`Self::open`] have `opened`, which has only been peeked at.
    pub(crate) fn put_back(&self, opened: Opened) {
        *self.sniffed.lock().unwrap_or_else(PoisonError::into_inner) = Some(opened);
    }

    pub(crate) fn open(&self) -> Result<Opened> {
        let sniffed = self.sniffed.lock().unwrap_or_else(PoisonError::into_inner).take();
        let mut opened = sniffed.map_or_else(|| unwrap(self.open_raw()?, &self.options), Ok)?;
        for finding in &mut opened.findings {
            // A file that a manifest names is ours, so content that we do not know is damage there.
            if self.role.is_some() && finding.code == Code::UnknownFormat {
                finding.code = Code::BadSignature;
            }
        }
        Ok(opened)
    }

    fn open_raw(&self) -> Result<Input> {
        let (reader, size): (Box<dyn Read + Send>, _) = match &self.origin {
            Origin::Memory(bytes) => return Ok(Input::from_bytes(&self.path, bytes.clone())),
            Origin::Held(_) | Origin::Closed => (Box::new(self.file()?), self.size()),
            Origin::Made(open, length) => (open(), Some(*length)),
            Origin::Pipe(pipe) => {
                let pipe = pipe.lock().unwrap_or_else(PoisonError::into_inner).take();
                let message = || format!("{} can be read only once; save it to a file", printable_path(&self.path));
                (pipe.ok_or_else(|| Error::usage(message()))?, None)
            }
        };
        Ok(Input::new(&self.path, Box::new(Watched { reader, options: self.options.clone() }), size))
    }
}

impl Origin {
    fn of_pipe(mut pipe: Box<dyn Read + Send>, options: &Options) -> io::Result<Origin> {
        let mut start = Vec::new();
        if (pipe.by_ref().take(KEPT_FROM_A_PIPE).read_to_end(&mut start)? as u64) < KEPT_FROM_A_PIPE {
            return Ok(Origin::Memory(start));
        }
        let is_an_export = || {
            let opened = unwrap(Input::from_bytes(Path::new(""), start.clone()), options);
            opened.is_ok_and(|opened| opened.content == Content::Json)
        };
        if options.spooling == Spooling::All || options.spooling == Spooling::Exports && is_an_export() {
            let folder = printable_path(&std::env::temp_dir());
            let failed =
                |error| io::Error::other(format!("{error}, in copying it to {folder}; TMPDIR names another place"));
            let mut copy = tempfile::tempfile().map_err(failed)?;
            let (mut pipe, mut length) = (BufReader::with_capacity(Block::SIZE, io::Cursor::new(start).chain(pipe)), 0);
            // Not `io::copy`, whose error does not say which side failed.
            while let read @ 1.. = pipe.fill_buf()?.len() {
                copy.write_all(pipe.buffer()).map_err(failed)?;
                pipe.consume(read);
                length += read as u64;
            }
            return Ok(Origin::Held(HeldFile::new(copy, length)));
        }
        Ok(Origin::Pipe(Mutex::new(Some(Box::new(io::Cursor::new(start).chain(pipe))))))
    }
}

/// Reports progress, and marks errors as the file's own.
struct Watched {
    reader: Box<dyn Read + Send>,
    options: Options,
}

impl Read for Watched {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let read = self.reader.read(into).map_err(|error| io::Error::new(error.kind(), FileError(error)))?;
        if let Some(progress) = &self.options.progress {
            progress(read as u64);
        }
        Ok(read)
    }
}

/// Takes off wrappers until the content shows.
fn unwrap(mut input: Input, options: &Options) -> Result<Opened> {
    let (mut wrappers, mut findings, file) = (Vec::new(), Vec::new(), input.path().to_owned());
    loop {
        if wrappers.len() > MAX_WRAPPERS {
            let message = format!("the layers of compression and framing are more than the limit of {MAX_WRAPPERS}");
            return Err(Finding::new(Code::LimitExceeded, &file, message).at(0).into());
        }
        let start = input.peek(sniff::LENGTH)?;
        wrappers.push(if let Some(codec) = Codec::of(&start) {
            input = compression::decompress(input, codec, options)?;
            Wrapper::Compression(codec)
        } else if let Some(codec) = compression::envelope_codec(&start, &file)? {
            input = compression::open_envelope(input, codec, options)?;
            Wrapper::ValkeyEnvelope(codec)
        } else if let Some(framing) = replication::Framing::strip(&mut input)? {
            findings.push(replication::finding(&file, 0, "the dump is preceded by"));
            Wrapper::Replication(framing)
        } else if Manifest::is_one(&start) {
            // How it was saved is for its parser to judge.
            break;
        } else if let Some(order) = Utf16::of(&start).filter(|_| json::is_json(&text::decode(&start))) {
            input = json::utf16::decode(input, order);
            Wrapper::Utf16
        } else if start.strip_prefix(BYTE_ORDER_MARK).is_some_and(json::is_json) {
            input.skip(BYTE_ORDER_MARK.len())?;
            Wrapper::ByteOrderMark
        } else if start.strip_prefix(BYTE_ORDER_MARK).is_some_and(|rest| sniff::content(rest, &file).is_ok()) {
            let message = "the file starts with a byte-order mark: a text editor changed it";
            findings.push(Finding::new(Code::TextEncoding, &file, message).at(input.offset()));
            input.skip(BYTE_ORDER_MARK.len())?;
            Wrapper::ByteOrderMark
        } else {
            break;
        });
    }
    let start = input.peek(sniff::LENGTH)?;
    let content = sniff::content(&start, &file).unwrap_or_else(|finding| {
        findings.push(finding.at(input.offset()));
        Content::Unreadable
    });
    let is_foreign = content == Content::Unreadable && sniff::other_format(&start).is_some();
    Ok(Opened {
        input,
        content,
        wrappers,
        findings,
        is_foreign,
        is_loaded_as_a_dump: options.is_loaded_as_a_dump,
        is_from_dragonfly: sniff::is_from_dragonfly(&start),
    })
}

impl fmt::Display for Wrapper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Wrapper::Compression(codec) => f.write_str(codec.name()),
            Wrapper::ValkeyEnvelope(codec) => write!(f, "Valkey's {} envelope", codec.name()),
            Wrapper::Replication(_) => f.write_str("replication stream"),
            Wrapper::ByteOrderMark => f.write_str("byte-order mark"),
            Wrapper::Utf16 => f.write_str("UTF-16"),
        }
    }
}
