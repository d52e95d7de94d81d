//! Annotates the header and entries of a listpack, ziplist, zipmap or intset.

use std::fmt::Display;

use super::{AnnotateResult, Annotation, Annotator, display_element};
use crate::diagnostics::count;
use crate::encoding::listpack::{self, Listpack};
use crate::encoding::ziplist::{self, Ziplist};
use crate::encoding::zipmap::Zipmap;
use crate::encoding::{Element, Elements, intset};
use crate::rdb::read::string::{Scratch, StoredString};

#[derive(Clone, Copy, Debug)]
pub(super) enum Container {
    Intset,
    Listpack,
    Ziplist,
    Zipmap,
}

enum ContainerPiece<'a> {
    HeaderField { name: &'static str, number: u64 },
    Entry(Element<'a>),
    EndMarker,
}

impl Annotator<'_, '_> {
    /// Annotates the next string as a container, whose entries get the `labels` in rotation.
    pub(super) fn container(&mut self, container: Container, labels: &[&str]) -> AnnotateResult {
        let at = self.cursor.offset();
        let mut after = self.cursor;
        let mut scratch = Scratch::default();
        let is_compressed = matches!(after.clone().string()?, StoredString::Lzf { .. });
        let Element::Bytes(bytes) = after.element(&mut scratch)? else {
            return self.string("an integer, instead of a container");
        };
        let start = if is_compressed { after.offset() } else { after.offset() - bytes.len() as u64 };
        self.cursor.take(start - at)?;
        let suffix = if is_compressed { ", LZF; its content follows" } else { "" };
        self.label(format_args!("{container:?} of {}{suffix}", count(bytes.len() as u64, "byte")));

        let mut reached = 0;
        let mut labels = labels.iter().cycle();
        let mut emit = |end: usize, meaning: &dyn Display| {
            let from = std::mem::replace(&mut reached, end);
            let (offset, inner) = if is_compressed { (at, Some(from)) } else { (start + from as u64, None) };
            (self.emit)(Annotation { offset, inner, bytes: &bytes[from..end], depth: self.depth + 1, meaning });
        };
        let walked = container.walk(bytes, |end, piece| match piece {
            ContainerPiece::HeaderField { name, number } => emit(end, &format_args!("{name}: {number}")),
            ContainerPiece::Entry(element) => {
                emit(end, &format_args!("{}: {}", labels.next().unwrap_or(&""), display_element(element)))
            }
            ContainerPiece::EndMarker => emit(end, &"end marker"),
        });
        if !is_compressed {
            self.cursor.take(reached as u64)?;
        }
        self.annotated = self.cursor;
        walked
    }
}

impl Container {
    /// Returns the end offset and the name of each little-endian number in the header.
    fn header(self) -> &'static [(usize, &'static str)] {
        match self {
            Container::Intset => &[(4, "width"), (8, "count")],
            Container::Listpack => &[(4, "size"), (listpack::HEADER, "count")],
            Container::Ziplist => &[(4, "size"), (8, "offset of the last entry"), (ziplist::HEADER, "count")],
            Container::Zipmap => &[(1, "count")],
        }
    }

    /// Calls `each` with the end offset of every piece, and the piece.
    fn walk<'a>(self, bytes: &'a [u8], mut each: impl FnMut(usize, ContainerPiece<'a>)) -> AnnotateResult {
        let mut reached = 0;
        for &(end, name) in self.header().iter().filter(|(end, _)| *end <= bytes.len()) {
            let number = bytes[reached..end].iter().rfold(0, |number, &byte| number << 8 | u64::from(byte));
            each(end, ContainerPiece::HeaderField { name, number });
            reached = end;
        }
        match self {
            Container::Listpack => entries::<Listpack<'_>>(bytes, each),
            Container::Ziplist => entries::<Ziplist<'_>>(bytes, each),
            Container::Zipmap => entries::<Zipmap<'_>>(bytes, each),
            Container::Intset => intset::for_each(bytes, |member| {
                reached += usize::from(bytes[0]);
                each(reached, ContainerPiece::Entry(Element::Int(member)));
            }),
        }
    }
}

fn entries<'a, E: Elements<'a>>(bytes: &'a [u8], mut each: impl FnMut(usize, ContainerPiece<'a>)) -> AnnotateResult {
    let mut entries = E::open(bytes)?;
    while let Some(element) = entries.next()? {
        each(entries.position(), ContainerPiece::Entry(element));
    }
    each(bytes.len(), ContainerPiece::EndMarker);
    Ok(())
}
