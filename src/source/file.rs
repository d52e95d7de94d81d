//! One file of a source, and the removal of the compression and framing around its content.

use std::fmt;
use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::compression::{self, Codec};
use super::options::{Options, Spooling};
use super::pinned::{PinnedFile, temp_file_error};
use super::sniff::{self, FileContent};
use super::{json, replication};
use crate::aof::manifest::{Manifest, Role};
use crate::diagnostics::{Code, Error, Finding, Result, printable_path};
use crate::encoding::text::{self, BYTE_ORDER_MARK, Utf16};
use crate::io::{Block, FileError, Input};
use crate::platform;

/// A pipe with fewer bytes than this is kept in memory, so that it can be read again like a file.
const MAX_PIPE_IN_MEMORY: u64 = 4 << 20;
/// The limit on layers of compression and framing. No real backup has more, but a malicious file may.
const MAX_WRAPPERS: usize = 4;

/// A layer of compression, framing or text encoding around a file's content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Wrapper {
    Compression(Codec),
    ValkeyEnvelope(Codec),
    Replication(replication::Framing),
    ByteOrderMark,
    Utf16,
}

/// A file whose wrappers have been removed and whose format has been detected.
pub(crate) struct OpenedFile {
    /// The input, positioned at the first byte of the content.
    pub(crate) input: Input,
    pub(crate) content: FileContent,
    /// The wrappers that were removed, outermost first.
    pub(crate) wrappers: Vec<Wrapper>,
    /// The findings about the wrappers, or the reason why the content cannot be read.
    pub(crate) findings: Vec<Finding>,
    pub(super) is_from_dragonfly: bool,
    pub(super) is_loaded_as_a_dump: bool,
    /// Whether the file is in another known format, such as an archive, and so is not a damaged dump or AOF.
    pub(crate) is_other_format: bool,
}

/// One file of a source. It can also be a pipe, or a file that is not written yet.
pub(crate) struct SourceFile {
    path: PathBuf,
    /// The file's type in the manifest, if there is one.
    pub(crate) role: Option<Role>,
    origin: FileOrigin,
    /// The metadata, if it is a regular file.
    pub(crate) metadata: Option<Metadata>,
    options: Options,
    /// The result of an earlier `open` that was only peeked at, for the next `open` to return.
    peeked: Mutex<Option<OpenedFile>>,
}

/// Where a file's bytes come from.
enum FileOrigin {
    /// A regular file that is kept open, or a temporary copy of a pipe.
    Pinned(PinnedFile),
    /// A regular file that is opened again each time it is read.
    Closed,
    Memory(Vec<u8>),
    /// A function that generates the bytes each time they are read, and their length.
    Generated(Box<dyn Fn() -> Box<dyn Read + Send> + Send + Sync>, u64),
    Pipe(Mutex<Option<Box<dyn Read + Send>>>),
}

impl SourceFile {
    pub(crate) fn new(path: &Path, role: Option<Role>, options: &Options) -> Result<SourceFile> {
        let file = File::open(path).map_err(Error::io("open", path))?;
        let metadata = file.metadata().map_err(Error::io("open", path))?;
        if !metadata.is_file() {
            return SourceFile::from_pipe(path, Box::new(file), options).map(|file| SourceFile { role, ..file });
        }
        let origin = FileOrigin::Pinned(PinnedFile::new(file, metadata.len()));
        Ok(SourceFile { metadata: Some(metadata), ..SourceFile::with_origin(path, role, origin, options) })
    }

    fn with_origin(path: &Path, role: Option<Role>, origin: FileOrigin, options: &Options) -> SourceFile {
        let path = path.to_owned();
        SourceFile { path, role, origin, metadata: None, options: options.clone(), peeked: Mutex::default() }
    }

    /// Wraps a stream, such as standard input or a server's snapshot. `name` is used in messages.
    pub(super) fn from_pipe(name: &Path, pipe: Box<dyn Read + Send>, options: &Options) -> Result<SourceFile> {
        let origin = FileOrigin::from_pipe(pipe, options).map_err(Error::io("read", name))?;
        Ok(SourceFile::with_origin(name, None, origin, options))
    }

    /// Returns a file that is not written yet. Each reader that `open` returns must yield its `size` bytes.
    pub(crate) fn from_generator(
        path: &Path,
        role: Option<Role>,
        options: &Options,
        size: u64,
        open: impl Fn() -> Box<dyn Read + Send> + Send + Sync + 'static,
    ) -> SourceFile {
        SourceFile::with_origin(path, role, FileOrigin::Generated(Box::new(open), size), options)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn size(&self) -> Option<u64> {
        match &self.origin {
            FileOrigin::Memory(bytes) => Some(bytes.len() as u64),
            FileOrigin::Pinned(file) => Some(file.size()),
            FileOrigin::Generated(_, length) => Some(*length),
            FileOrigin::Closed | FileOrigin::Pipe(_) => self.metadata.as_ref().map(Metadata::len),
        }
    }

    /// Closes a regular file until it is read, for a source with more files than a process can keep open.
    pub(super) fn closed(self) -> SourceFile {
        SourceFile { origin: FileOrigin::Closed, ..self }
    }

    /// Returns a reader of a regular file's bytes as they are stored.
    pub(crate) fn pinned_file(&self) -> Result<PinnedFile> {
        if let FileOrigin::Pinned(file) = &self.origin {
            return Ok(file.clone());
        }
        let file = File::open(&self.path).map_err(Error::io("open", &self.path))?;
        match &self.metadata {
            Some(metadata) if !self.is_replaced() => Ok(PinnedFile::new(file, metadata.len())),
            _ => Err(Error::io("read", &self.path)(io::Error::other("the file was replaced while it was being read"))),
        }
    }

    /// Returns whether the path now refers to a different file than the regular file that was opened.
    pub(super) fn is_replaced(&self) -> bool {
        self.metadata.as_ref().is_some_and(|opened| {
            self.path.metadata().is_ok_and(|now| platform::FileId::of(&now) != platform::FileId::of(opened))
        })
    }

    pub(crate) fn can_be_read_again(&self) -> bool {
        !matches!(self.origin, FileOrigin::Pipe(_))
    }

    /// Keeps `opened` for the next [`Self::open`]. It must only have been peeked at.
    pub(crate) fn put_back(&self, opened: OpenedFile) {
        *self.peeked.lock().unwrap_or_else(PoisonError::into_inner) = Some(opened);
    }

    pub(crate) fn open(&self) -> Result<OpenedFile> {
        let peeked = self.peeked.lock().unwrap_or_else(PoisonError::into_inner).take();
        let mut opened = peeked.map_or_else(|| remove_wrappers(self.open_raw()?, &self.options), Ok)?;
        for finding in &mut opened.findings {
            // A file that a manifest lists must be a dump or an AOF, so an unknown format means damage.
            if self.role.is_some() && finding.code == Code::UnknownFormat {
                finding.code = Code::BadSignature;
            }
        }
        Ok(opened)
    }

    fn open_raw(&self) -> Result<Input> {
        let (reader, size): (Box<dyn Read + Send>, _) = match &self.origin {
            FileOrigin::Memory(bytes) => return Ok(Input::from_bytes(&self.path, bytes.clone())),
            FileOrigin::Pinned(_) | FileOrigin::Closed => (Box::new(self.pinned_file()?), self.size()),
            FileOrigin::Generated(open, length) => (open(), Some(*length)),
            FileOrigin::Pipe(pipe) => {
                let pipe = pipe.lock().unwrap_or_else(PoisonError::into_inner).take();
                let message = || format!("{} can be read only once; save it to a file", printable_path(&self.path));
                (pipe.ok_or_else(|| Error::usage(message()))?, None)
            }
        };
        Ok(Input::new(&self.path, Box::new(ProgressReader { reader, options: self.options.clone() }), size))
    }
}

impl FileOrigin {
    fn from_pipe(mut pipe: Box<dyn Read + Send>, options: &Options) -> io::Result<FileOrigin> {
        let mut start = Vec::new();
        if (pipe.by_ref().take(MAX_PIPE_IN_MEMORY).read_to_end(&mut start)? as u64) < MAX_PIPE_IN_MEMORY {
            return Ok(FileOrigin::Memory(start));
        }
        let is_export = || {
            let opened = remove_wrappers(Input::from_bytes(Path::new(""), start.clone()), options);
            opened.is_ok_and(|opened| opened.content == FileContent::Json)
        };
        if options.spooling == Spooling::All || options.spooling == Spooling::Exports && is_export() {
            let failed = temp_file_error("it");
            let mut copy = tempfile::tempfile().map_err(failed)?;
            let mut pipe = BufReader::with_capacity(Block::SIZE, io::Cursor::new(start).chain(pipe));
            let mut length = 0;
            // `io::copy` would not say whether the read or the write failed.
            while let read @ 1.. = pipe.fill_buf()?.len() {
                copy.write_all(pipe.buffer()).map_err(failed)?;
                pipe.consume(read);
                length += read as u64;
            }
            return Ok(FileOrigin::Pinned(PinnedFile::new(copy, length)));
        }
        Ok(FileOrigin::Pipe(Mutex::new(Some(Box::new(io::Cursor::new(start).chain(pipe))))))
    }
}

/// Reports progress, and marks errors as coming from the file rather than from a decompressor.
struct ProgressReader {
    reader: Box<dyn Read + Send>,
    options: Options,
}

impl Read for ProgressReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.reader.read(buffer).map_err(|error| io::Error::new(error.kind(), FileError(error)))?;
        if let Some(progress) = &self.options.progress {
            progress(read as u64);
        }
        Ok(read)
    }
}

/// Removes wrappers until it reaches the content, and detects the content's format.
fn remove_wrappers(mut input: Input, options: &Options) -> Result<OpenedFile> {
    let file = input.path().to_owned();
    let mut wrappers = Vec::new();
    let mut findings = Vec::new();
    loop {
        if wrappers.len() > MAX_WRAPPERS {
            let message =
                format!("the file has more layers of compression and framing than the limit of {MAX_WRAPPERS}");
            return Err(Finding::new(Code::LimitExceeded, &file, message).at(0).into());
        }
        let start = input.peek(sniff::PEEK_LENGTH)?;
        wrappers.push(if let Some(codec) = Codec::detect(&start) {
            input = compression::decompress(input, codec, options)?;
            Wrapper::Compression(codec)
        } else if let Some(codec) = compression::envelope_codec(&start, &file)? {
            input = compression::open_envelope(input, codec, options)?;
            Wrapper::ValkeyEnvelope(codec)
        } else if let Some(framing) = replication::Framing::strip(&mut input)? {
            findings.push(replication::finding(&file, 0, "the dump is preceded by"));
            Wrapper::Replication(framing)
        } else if Manifest::is_manifest(&start) {
            // The manifest parser checks the text encoding itself.
            break;
        } else if let Some(order) = Utf16::of(&start).filter(|_| json::is_json(&text::decode(&start))) {
            input = json::utf16::decode(input, order);
            Wrapper::Utf16
        } else if start.strip_prefix(BYTE_ORDER_MARK).is_some_and(json::is_json) {
            input.skip(BYTE_ORDER_MARK.len())?;
            Wrapper::ByteOrderMark
        } else if start.strip_prefix(BYTE_ORDER_MARK).is_some_and(|rest| sniff::detect(rest, &file).is_ok()) {
            let message = "the file starts with a byte-order mark: a text editor changed it";
            findings.push(Finding::new(Code::TextEncoding, &file, message).at(input.offset()));
            input.skip(BYTE_ORDER_MARK.len())?;
            Wrapper::ByteOrderMark
        } else {
            break;
        });
    }
    let start = input.peek(sniff::PEEK_LENGTH)?;
    let content = sniff::detect(&start, &file).unwrap_or_else(|finding| {
        findings.push(finding.at(input.offset()));
        FileContent::Unreadable
    });
    let is_other_format = content == FileContent::Unreadable && sniff::other_format(&start).is_some();
    Ok(OpenedFile {
        input,
        content,
        wrappers,
        findings,
        is_other_format,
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
