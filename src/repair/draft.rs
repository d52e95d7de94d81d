//! A repaired file before it is written: the damaged one, and a list of edits. All other bytes are copied.

use std::io::{self, BufWriter, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::aof::manifest::Role;
use crate::check::{self, Report};
use crate::diagnostics::{Error, Result};
use crate::encoding::crc64::Crc64;
use crate::io::Block;
use crate::source::{self, HeldFile, Part, Source};

/// The bytes of a damaged file, which can be read at any place.
#[derive(Clone)]
pub(super) struct Original {
    pub(super) path: PathBuf,
    file: HeldFile,
    pub(super) size: u64,
    /// Whether `file` is a nameless copy, decompressed or decoded, and not the file at `path`.
    is_copy: bool,
}

impl Original {
    pub(super) fn open(part: &Part) -> Result<Original> {
        part.file().map(|file| Original { path: part.path().to_owned(), size: file.size(), file, is_copy: false })
    }

    /// What `write` produces, in the place of the file at `path`.
    pub(super) fn spool(
        path: &Path,
        write: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
    ) -> Result<Original> {
        let folder = std::env::temp_dir();
        let failed = || Error::io("write a copy to", &folder);
        let (mut out, mut size) = (BufWriter::new(tempfile::tempfile().map_err(failed())?), 0);
        write(&mut |bytes| {
            size += bytes.len() as u64;
            out.write_all(bytes).map_err(failed())
        })?;
        let file = out.into_inner().map_err(|error| failed()(error.into_error()))?;
        Ok(Original { path: path.to_owned(), file: HeldFile::new(file, size), size, is_copy: true })
    }

    pub(super) fn file(&self) -> &HeldFile {
        &self.file
    }

    pub(super) fn fill(&self, into: &mut [u8], offset: u64) -> Result<()> {
        self.file.read_exact_at(into, offset).map_err(Error::io("read", &self.path))
    }

    /// As much of `range` as the file has.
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
enum Piece {
    Copied(Range<u64>),
    New(Vec<u8>),
    /// Of all before it.
    Checksum,
}

impl Piece {
    fn size(&self) -> u64 {
        match self {
            Piece::Copied(range) => range.end - range.start,
            Piece::New(bytes) => bytes.len() as u64,
            Piece::Checksum => 8,
        }
    }
}

#[derive(Clone)]
pub(super) struct Draft {
    pub(super) original: Original,
    pub(super) role: Option<Role>,
    /// In any order. One that starts inside another is void; those at one place apply in the order of their making.
    edits: Vec<(Range<u64>, Piece)>,
}

impl Draft {
    pub(super) fn new(original: Original, role: Option<Role>) -> Draft {
        Draft { original, role, edits: Vec::new() }
    }

    pub(super) fn path(&self) -> &Path {
        &self.original.path
    }

    pub(super) fn replace(&mut self, range: Range<u64>, bytes: Vec<u8>) {
        if !range.is_empty() || !bytes.is_empty() {
            self.edits.push((range, Piece::New(bytes)));
        }
    }

    pub(super) fn remove(&mut self, range: Range<u64>) {
        self.replace(range, Vec::new());
    }

    /// Puts the checksum of all that comes before it in the place of `range`.
    pub(super) fn seal(&mut self, range: Range<u64>) {
        self.edits.push((range, Piece::Checksum));
    }

    /// The length that the file is cut to, if that is all that happens to it.
    pub(super) fn mere_cut(&self) -> Option<u64> {
        match self.pieces()[..] {
            _ if self.original.is_copy => None,
            [] => Some(0),
            [Piece::Copied(Range { start: 0, end })] => Some(end),
            _ => None,
        }
    }

    pub(super) fn size(&self) -> u64 {
        self.pieces().iter().map(Piece::size).sum()
    }

    fn pieces(&self) -> Vec<Piece> {
        let (mut edits, mut pieces, mut done) = (self.edits.clone(), Vec::new(), 0);
        edits.sort_by_key(|(range, _)| (range.start, !range.is_empty()));
        for (range, piece) in edits {
            if range.start >= done {
                pieces.extend([Piece::Copied(done..range.start), piece]);
                done = range.end;
            }
        }
        pieces.push(Piece::Copied(done..self.original.size));
        pieces.retain(|piece| piece.size() > 0);
        pieces
    }

    fn reader(&self) -> Box<dyn Read + Send> {
        let mut pieces = self.pieces();
        pieces.reverse();
        let crc = pieces.iter().any(|piece| matches!(piece, Piece::Checksum)).then(Crc64::default);
        Box::new(Reader { file: self.original.file.clone(), pieces, used: 0, crc })
    }

    pub(super) fn write(&self, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (mut reader, mut block, mut left) = (self.reader(), vec![0; Block::SIZE], self.size());
        while left > 0 {
            let block = &mut block[..left.min(Block::SIZE as u64) as usize];
            reader.read_exact(block).map_err(Error::io("read", self.path()))?;
            write(block)?;
            left -= block.len() as u64;
        }
        Ok(())
    }

    pub(super) fn as_part(&self, options: &source::Options) -> Part {
        let draft = self.clone();
        Part::made(self.path(), self.role, options, self.size(), move || draft.reader())
    }

    /// The deep check of the bytes that would be written.
    pub(super) fn check(&self, options: &source::Options) -> Result<Report> {
        let source = Source::of_parts(self.path(), vec![self.as_part(options)], options.clone());
        check::check_with(Ok(source), &check::Options::default())
    }
}

struct Reader {
    file: HeldFile,
    /// The next is the last.
    pieces: Vec<Piece>,
    /// Of the next.
    used: u64,
    crc: Option<Crc64>,
}

impl Read for Reader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let Some(piece) = self.pieces.last_mut() else { return Ok(0) };
        let length = (piece.size() - self.used).min(into.len() as u64) as usize;
        let into = &mut into[..length];
        match piece {
            Piece::Copied(range) => self.file.read_exact_at(into, range.start + self.used)?,
            Piece::New(bytes) => into.copy_from_slice(&bytes[self.used as usize..][..length]),
            Piece::Checksum => {
                *piece = Piece::New(self.crc.take().unwrap_or_default().sum().to_le_bytes().into());
                return self.read(into);
            }
        }
        if let Some(crc) = &mut self.crc {
            crc.update(into);
        }
        self.used += length as u64;
        if self.used == piece.size() {
            self.pieces.pop();
            self.used = 0;
        }
        Ok(length)
    }
}
