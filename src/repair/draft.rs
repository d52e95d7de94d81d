//! A repaired file before it is written: the damaged file plus a list of edits. All other bytes are copied.

use std::io::{self, BufWriter, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::aof::manifest::Role;
use crate::check::{self, Report};
use crate::diagnostics::{Error, Result};
use crate::encoding::crc64::Crc64;
use crate::io::Block;
use crate::source::{self, PinnedFile, Source, SourceFile};

/// The bytes of a damaged file, with random access.
#[derive(Clone)]
pub(super) struct DamagedFile {
    pub(super) path: PathBuf,
    file: PinnedFile,
    pub(super) size: u64,
    /// Whether `file` is a decompressed or decoded temporary copy rather than the file at `path`.
    is_copy: bool,
}

impl DamagedFile {
    pub(super) fn open(source_file: &SourceFile) -> Result<DamagedFile> {
        source_file.pinned_file().map(|file| DamagedFile {
            path: source_file.path().to_owned(),
            size: file.size(),
            file,
            is_copy: false,
        })
    }

    /// Stores the output of `write` in a temporary file, which then represents the file at `path`.
    pub(super) fn spool(
        path: &Path,
        write: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
    ) -> Result<DamagedFile> {
        let temp_dir = std::env::temp_dir();
        let failed = || Error::io("write a copy to", &temp_dir);
        let mut out = BufWriter::new(tempfile::tempfile().map_err(failed())?);
        let mut size = 0;
        write(&mut |bytes| {
            size += bytes.len() as u64;
            out.write_all(bytes).map_err(failed())
        })?;
        let file = out.into_inner().map_err(|error| failed()(error.into_error()))?;
        Ok(DamagedFile { path: path.to_owned(), file: PinnedFile::new(file, size), size, is_copy: true })
    }

    pub(super) fn file(&self) -> &PinnedFile {
        &self.file
    }

    pub(super) fn fill(&self, into: &mut [u8], offset: u64) -> Result<()> {
        self.file.read_exact_at(into, offset).map_err(Error::io("read", &self.path))
    }

    /// Reads `range`, clamped to the size of the file.
    pub(super) fn read(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let mut bytes = vec![0; range.end.min(self.size).saturating_sub(range.start) as usize];
        self.fill(&mut bytes, range.start).map(|()| bytes)
    }

    pub(super) fn for_each_block(&self, range: Range<u64>, mut each: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut block = vec![0; (range.end - range.start).min(Block::SIZE as u64) as usize];
        range.clone().step_by(Block::SIZE).try_for_each(|offset| {
            let block = &mut block[..(range.end - offset).min(Block::SIZE as u64) as usize];
            self.fill(block, offset).and_then(|()| each(block))
        })
    }

    pub(super) fn reader_from(&self, offset: u64) -> Box<dyn Read + Send> {
        let mut draft = Draft::new(self.clone(), None);
        draft.remove(0..offset);
        draft.reader()
    }
}

#[derive(Clone)]
enum Segment {
    Copied(Range<u64>),
    New(Vec<u8>),
    /// The checksum of all preceding output.
    Checksum,
}

impl Segment {
    fn size(&self) -> u64 {
        match self {
            Segment::Copied(range) => range.end - range.start,
            Segment::New(bytes) => bytes.len() as u64,
            Segment::Checksum => 8,
        }
    }
}

#[derive(Clone)]
pub(super) struct Draft {
    pub(super) original: DamagedFile,
    pub(super) role: Option<Role>,
    /// The edits, unsorted. One that starts inside another is ignored; those at one offset apply in the order they were
    /// added.
    edits: Vec<(Range<u64>, Segment)>,
}

impl Draft {
    pub(super) fn new(original: DamagedFile, role: Option<Role>) -> Draft {
        Draft { original, role, edits: Vec::new() }
    }

    pub(super) fn path(&self) -> &Path {
        &self.original.path
    }

    pub(super) fn replace(&mut self, range: Range<u64>, bytes: Vec<u8>) {
        if !range.is_empty() || !bytes.is_empty() {
            self.edits.push((range, Segment::New(bytes)));
        }
    }

    pub(super) fn remove(&mut self, range: Range<u64>) {
        self.replace(range, Vec::new());
    }

    /// Replaces `range` with the checksum of all preceding output.
    pub(super) fn replace_with_checksum(&mut self, range: Range<u64>) {
        self.edits.push((range, Segment::Checksum));
    }

    /// Returns the new length if the edits do nothing but truncate the file.
    pub(super) fn truncated_len(&self) -> Option<u64> {
        match self.segments()[..] {
            _ if self.original.is_copy => None,
            [] => Some(0),
            [Segment::Copied(Range { start: 0, end })] => Some(end),
            _ => None,
        }
    }

    pub(super) fn size(&self) -> u64 {
        self.segments().iter().map(Segment::size).sum()
    }

    fn segments(&self) -> Vec<Segment> {
        let mut edits = self.edits.clone();
        let mut segments = Vec::new();
        let mut position = 0;
        edits.sort_by_key(|(range, _)| (range.start, !range.is_empty()));
        for (range, segment) in edits {
            if range.start >= position {
                segments.extend([Segment::Copied(position..range.start), segment]);
                position = range.end;
            }
        }
        segments.push(Segment::Copied(position..self.original.size));
        segments.retain(|segment| segment.size() > 0);
        segments
    }

    fn reader(&self) -> Box<dyn Read + Send> {
        let mut segments = self.segments();
        segments.reverse();
        let crc = segments.iter().any(|segment| matches!(segment, Segment::Checksum)).then(Crc64::default);
        Box::new(DraftReader { file: self.original.file.clone(), segments, consumed: 0, crc })
    }

    pub(super) fn write(&self, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut reader = self.reader();
        let mut block = vec![0; Block::SIZE];
        let mut remaining = self.size();
        while remaining > 0 {
            let block = &mut block[..remaining.min(Block::SIZE as u64) as usize];
            reader.read_exact(block).map_err(Error::io("read", self.path()))?;
            write(block)?;
            remaining -= block.len() as u64;
        }
        Ok(())
    }

    pub(super) fn as_source_file(&self, options: &source::Options) -> SourceFile {
        let draft = self.clone();
        SourceFile::from_generator(self.path(), self.role, options, self.size(), move || draft.reader())
    }

    /// Runs the deep check on the bytes that would be written.
    pub(super) fn check(&self, options: &source::Options) -> Result<Report> {
        let source = Source::from_files(self.path(), vec![self.as_source_file(options)], options.clone());
        check::check_with(Ok(source), &check::Options::default())
    }
}

struct DraftReader {
    file: PinnedFile,
    /// The remaining segments in reverse order, so the current one is last.
    segments: Vec<Segment>,
    /// The number of bytes already read from the current segment.
    consumed: u64,
    crc: Option<Crc64>,
}

impl Read for DraftReader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let Some(segment) = self.segments.last_mut() else { return Ok(0) };
        let length = (segment.size() - self.consumed).min(into.len() as u64) as usize;
        let into = &mut into[..length];
        match segment {
            Segment::Copied(range) => self.file.read_exact_at(into, range.start + self.consumed)?,
            Segment::New(bytes) => into.copy_from_slice(&bytes[self.consumed as usize..][..length]),
            Segment::Checksum => {
                *segment = Segment::New(self.crc.take().unwrap_or_default().sum().to_le_bytes().into());
                return self.read(into);
            }
        }
        if let Some(crc) = &mut self.crc {
            crc.update(into);
        }
        self.consumed += length as u64;
        if self.consumed == segment.size() {
            self.segments.pop();
            self.consumed = 0;
        }
        Ok(length)
    }
}
