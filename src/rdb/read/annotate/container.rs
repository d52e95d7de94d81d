//! The header and the entries of a listpack, ziplist, zipmap or integer set.

use std::fmt::Display;

use super::{Annotator, Note, Step, shown};
use crate::diagnostics::count;
use crate::encoding::listpack::{self, Listpack};
use crate::encoding::ziplist::{self, Ziplist};
use crate::encoding::zipmap::Zipmap;
use crate::encoding::{Element, Elements, intset};
use crate::rdb::read::string::{Scratch, Stored};

#[derive(Clone, Copy, Debug)]
pub(super) enum Container {
    Intset,
    Listpack,
    Ziplist,
    Zipmap,
}

enum Piece<'a> {
    HeaderField { name: &'static str, number: u64 },
    Entry(Element<'a>),
    EndMark,
}

impl Annotator<'_, '_> {
    /// The next string, as a container whose entries take `roles` in turn.
    pub(super) fn container(&mut self, container: Container, roles: &[&str]) -> Step {
        let (at, mut after, mut scratch) = (self.cursor.offset(), self.cursor, Scratch::default());
        let is_packed = matches!(after.clone().string()?, Stored::Lzf { .. });
        let Element::Bytes(bytes) = after.element(&mut scratch)? else {
            return self.string("an integer, in place of a container");
        };
        let start = if is_packed { after.offset() } else { after.offset() - bytes.len() as u64 };
        self.cursor.take(start - at)?;
        let how = if is_packed { ", LZF; its content follows" } else { "" };
        self.say(format_args!("{container:?} of {}{how}", count(bytes.len() as u64, "byte")));

        let (mut reached, mut roles) = (0, roles.iter().cycle());
        let mut note = |end: usize, meaning: &dyn Display| {
            let from = std::mem::replace(&mut reached, end);
            let (offset, inner) = if is_packed { (at, Some(from)) } else { (start + from as u64, None) };
            (self.note)(Note { offset, inner, bytes: &bytes[from..end], depth: self.depth + 1, meaning });
        };
        let walked = container.walk(bytes, |end, piece| match piece {
            Piece::HeaderField { name, number } => note(end, &format_args!("{name}: {number}")),
            Piece::Entry(element) => note(end, &format_args!("{}: {}", roles.next().unwrap_or(&""), shown(element))),
            Piece::EndMark => note(end, &"end mark"),
        });
        if !is_packed {
            self.cursor.take(reached as u64)?;
        }
        self.noted = self.cursor;
        walked
    }
}

impl Container {
    /// Where each little-endian number of the header ends, and its name.
    fn header(self) -> &'static [(usize, &'static str)] {
        match self {
            Container::Intset => &[(4, "width"), (8, "count")],
            Container::Listpack => &[(4, "size"), (listpack::HEADER, "count")],
            Container::Ziplist => &[(4, "size"), (8, "offset of the last entry"), (ziplist::HEADER, "count")],
            Container::Zipmap => &[(1, "count")],
        }
    }

    /// Gives `each` every piece, after the place where it ends.
    fn walk<'a>(self, bytes: &'a [u8], mut each: impl FnMut(usize, Piece<'a>)) -> Step {
        let mut reached = 0;
        for &(end, name) in self.header().iter().filter(|(end, _)| *end <= bytes.len()) {
            let number = bytes[reached..end].iter().rfold(0, |number, &byte| number << 8 | u64::from(byte));
            each(end, Piece::HeaderField { name, number });
            reached = end;
        }
        match self {
            Container::Listpack => entries::<Listpack<'_>>(bytes, each),
            Container::Ziplist => entries::<Ziplist<'_>>(bytes, each),
            Container::Zipmap => entries::<Zipmap<'_>>(bytes, each),
            Container::Intset => intset::for_each(bytes, |member| {
                reached += usize::from(bytes[0]);
                each(reached, Piece::Entry(Element::Int(member)));
            }),
        }
    }
}

fn entries<'a, E: Elements<'a>>(bytes: &'a [u8], mut each: impl FnMut(usize, Piece<'a>)) -> Step {
    let mut entries = E::open(bytes)?;
    while let Some(element) = entries.next()? {
        each(entries.position(), Piece::Entry(element));
    }
    each(bytes.len(), Piece::EndMark);
    Ok(())
}
