//! Encodes replies in RESP2 or RESP3, or discards them.

use crate::encoding::Element;
use crate::encoding::double::push_as_redis;

/// Appends a line such as `*3\r\n`, `$5\r\n` or `:-1\r\n`.
#[inline]
pub(crate) fn push_header(out: &mut Vec<u8>, prefix: u8, number: impl itoa::Integer) {
    out.push(prefix);
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    out.extend_from_slice(b"\r\n");
}

#[inline]
pub(crate) fn push_bulk(out: &mut Vec<u8>, bytes: &[u8]) {
    push_header(out, b'$', bytes.len());
    out.extend_from_slice(bytes);
    out.extend_from_slice(b"\r\n");
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Protocol {
    /// Replies are discarded, as during an AOF replay.
    #[default]
    None,
    Resp2,
    Resp3,
}

/// Encoded replies. A collection's header comes first, then its items.
#[derive(Debug, Default)]
pub(crate) struct Replies {
    pub(crate) protocol: Protocol,
    pub(crate) bytes: Vec<u8>,
}

/// The position of a header whose count is not known yet.
#[must_use]
pub(crate) struct Deferred(usize);

impl Replies {
    pub(crate) fn new(protocol: Protocol) -> Self {
        Replies { protocol, bytes: Vec::new() }
    }

    /// Whether replies are kept. If not, a handler may skip work that only its reply needs.
    #[inline]
    pub(crate) fn is_wanted(&self) -> bool {
        self.protocol != Protocol::None
    }

    pub(crate) fn is_resp3(&self) -> bool {
        self.protocol == Protocol::Resp3
    }

    #[inline]
    fn header(&mut self, prefix: u8, number: impl itoa::Integer) {
        if self.is_wanted() {
            push_header(&mut self.bytes, prefix, number);
        }
    }

    #[inline]
    fn by_protocol(&mut self, resp2: &[u8], resp3: &[u8]) {
        match self.protocol {
            Protocol::None => {}
            Protocol::Resp2 => self.bytes.extend_from_slice(resp2),
            Protocol::Resp3 => self.bytes.extend_from_slice(resp3),
        }
    }

    /// Writes a one-line reply. CR and LF in `text` become spaces, since they could inject another reply.
    fn line(&mut self, prefix: u8, text: &[u8]) {
        if self.is_wanted() {
            self.bytes.push(prefix);
            self.bytes.extend(text.iter().map(|&byte| if matches!(byte, b'\r' | b'\n') { b' ' } else { byte }));
            self.bytes.extend_from_slice(b"\r\n");
        }
    }

    #[inline]
    pub(crate) fn ok(&mut self) {
        self.by_protocol(b"+OK\r\n", b"+OK\r\n");
    }

    pub(crate) fn status(&mut self, text: impl AsRef<[u8]>) {
        self.line(b'+', text.as_ref());
    }

    /// Writes an error. `text` starts with its code, such as `ERR`.
    pub(crate) fn error(&mut self, text: impl AsRef<[u8]>) {
        self.line(b'-', text.as_ref());
    }

    #[inline]
    pub(crate) fn int(&mut self, number: impl itoa::Integer) {
        self.header(b':', number);
    }

    /// Writes an integer. One that does not fit an `i64` becomes a big number, or a bulk string in RESP2.
    pub(crate) fn unsigned(&mut self, number: u64) {
        match i64::try_from(number) {
            Ok(number) => self.int(number),
            Err(_) if self.is_resp3() => self.header(b'(', number),
            Err(_) => self.bulk(itoa::Buffer::new().format(number)),
        }
    }

    /// Writes the integer 1 or 0, in both protocols.
    #[inline]
    pub(crate) fn flag(&mut self, flag: bool) {
        self.int(u8::from(flag));
    }

    #[inline]
    pub(crate) fn bulk(&mut self, bytes: impl AsRef<[u8]>) {
        if self.is_wanted() {
            push_bulk(&mut self.bytes, bytes.as_ref());
        }
    }

    #[inline]
    pub(crate) fn bulk_or_null(&mut self, bytes: Option<impl AsRef<[u8]>>) {
        match bytes {
            Some(bytes) => self.bulk(bytes),
            None => self.null(),
        }
    }

    #[inline]
    pub(crate) fn element(&mut self, element: Element<'_>) {
        if self.is_wanted() {
            push_bulk(&mut self.bytes, element.bytes(&mut itoa::Buffer::new()));
        }
    }

    #[inline]
    pub(crate) fn null(&mut self) {
        self.by_protocol(b"$-1\r\n", b"_\r\n");
    }

    #[inline]
    pub(crate) fn null_array(&mut self) {
        self.by_protocol(b"*-1\r\n", b"_\r\n");
    }

    pub(crate) fn double(&mut self, number: f64) {
        if self.is_wanted() {
            let mut text = Vec::new();
            push_as_redis(&mut text, number);
            self.decimal(&text);
        }
    }

    pub(crate) fn boolean(&mut self, value: bool) {
        if value { self.by_protocol(b":1\r\n", b"#t\r\n") } else { self.by_protocol(b":0\r\n", b"#f\r\n") }
    }

    pub(crate) fn big_number(&mut self, digits: &[u8]) {
        if self.is_resp3() { self.line(b'(', digits) } else { self.bulk(digits) }
    }

    /// Writes a verbatim string in a `format` such as `txt`.
    pub(crate) fn verbatim(&mut self, format: &[u8; 3], text: &[u8]) {
        if !self.is_resp3() {
            return self.bulk(text);
        }
        self.header(b'=', format.len() + 1 + text.len());
        [format, &b":"[..], text, b"\r\n"].iter().for_each(|part| self.bytes.extend_from_slice(part));
    }

    /// Writes a double that is already formatted.
    pub(crate) fn decimal(&mut self, text: &[u8]) {
        if self.is_resp3() { self.line(b',', text) } else { self.bulk(text) }
    }

    #[inline]
    pub(crate) fn array(&mut self, length: usize) {
        self.header(b'*', length);
    }

    pub(crate) fn set(&mut self, length: usize) {
        self.header(if self.is_resp3() { b'~' } else { b'*' }, length);
    }

    /// Writes the header of a push message, such as a subscriber receives.
    pub(crate) fn push(&mut self, length: usize) {
        self.header(if self.is_resp3() { b'>' } else { b'*' }, length);
    }

    pub(crate) fn map(&mut self, pairs: usize) {
        if self.is_resp3() { self.header(b'%', pairs) } else { self.array(2 * pairs) }
    }

    /// Writes the reply to a `HELP` subcommand.
    pub(crate) fn help(&mut self, lines: &[&str]) {
        self.array(lines.len());
        lines.iter().for_each(|line| self.status(line));
    }

    /// Defers a header whose count is known only after the items. Write them, then call [`Self::fill`].
    pub(crate) fn defer(&self) -> Deferred {
        Deferred(self.bytes.len())
    }

    /// Inserts what `header` writes at the deferred position.
    pub(crate) fn fill(&mut self, Deferred(position): Deferred, header: impl FnOnce(&mut Replies)) {
        let items_end = self.bytes.len();
        header(self);
        let header_length = self.bytes.len() - items_end;
        self.bytes[position..].rotate_right(header_length);
    }
}
