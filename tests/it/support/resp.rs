//! The wire format: commands out, RESP2 and RESP3 replies in.

use std::fmt;
use std::io::{self, BufRead};
use std::str::FromStr;

/// Encodes one command in RESP, as a client sends it and an AOF stores it.
pub(crate) fn encode(args: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    let args: Vec<_> = args.into_iter().collect();
    let mut out = format!("*{}\r\n", args.len()).into_bytes();
    for arg in &args {
        let arg = arg.as_ref();
        out.extend(format!("${}\r\n", arg.len()).bytes());
        out.extend(arg);
        out.extend(b"\r\n");
    }
    out
}

/// Encodes commands whose arguments are separated by spaces: `commands(&["SELECT 0", "SET k v"])`.
pub(crate) fn commands(lines: &[&str]) -> Vec<u8> {
    lines.iter().flat_map(|line| encode(line.split(' '))).collect()
}

/// Builds a list of byte strings from text, bytes and numbers: `args!["SET", b"\xff", 1]`.
macro_rules! args {
    ($($arg:expr),* $(,)?) => {{
        use $crate::support::resp::ToArg as _;
        vec![$($arg.to_arg()),*]
    }};
}
pub(crate) use args;

pub(crate) trait ToArg {
    fn to_arg(&self) -> Vec<u8>;
}

impl ToArg for [u8] {
    fn to_arg(&self) -> Vec<u8> {
        self.to_vec()
    }
}

macro_rules! to_arg_as_text {
    ($($type:ty),*) => {$(
        impl ToArg for $type {
            fn to_arg(&self) -> Vec<u8> {
                self.to_string().into_bytes()
            }
        }
    )*};
}
to_arg_as_text!(str, i32, i64, u32, u64, usize, f64);

/// A byte string that prints as escaped text when an assertion fails.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bytes(pub(crate) Vec<u8>);

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.0.escape_ascii())
    }
}

/// Each wire type has its own variant, so equal replies were sent in the same form.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reply {
    Status(String),
    Error(String),
    Int(i64),
    Bulk(Bytes),
    Array(Vec<Reply>),
    NullBulk,
    NullArray,
    Null,
    Bool(bool),
    /// The number's text, exactly as it was sent.
    Double(String),
    BigNumber(String),
    BulkError(Bytes),
    /// The text, including its format prefix, such as `txt:`.
    Verbatim(Bytes),
    Map(Vec<(Reply, Reply)>),
    Set(Vec<Reply>),
    Push(Vec<Reply>),
    /// Attributes, and the reply that they describe.
    Attributed(Vec<(Reply, Reply)>, Box<Reply>),
}

impl Reply {
    pub(crate) fn ok() -> Self {
        Self::Status("OK".into())
    }

    pub(crate) fn bulk(bytes: impl AsRef<[u8]>) -> Self {
        Self::Bulk(Bytes(bytes.as_ref().to_vec()))
    }

    pub(crate) fn read(input: &mut impl BufRead) -> io::Result<Self> {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let [kind, rest @ .., b'\r', b'\n'] = line.as_slice() else {
            return Err(malformed(&line));
        };
        let text = || String::from_utf8_lossy(rest).into_owned();
        Ok(match (kind, rest) {
            (b'+', _) => Self::Status(text()),
            (b'-', _) => Self::Error(text()),
            (b':', _) => Self::Int(number(rest)?),
            (b'$', b"-1") => Self::NullBulk,
            (b'*', b"-1") => Self::NullArray,
            (b'_', b"") => Self::Null,
            (b'#', b"t" | b"f") => Self::Bool(rest == b"t"),
            (b',', _) => Self::Double(text()),
            (b'(', _) => Self::BigNumber(text()),
            (b'$', _) => Self::Bulk(read_blob(input, number(rest)?)?),
            (b'!', _) => Self::BulkError(read_blob(input, number(rest)?)?),
            (b'=', _) => Self::Verbatim(read_blob(input, number(rest)?)?),
            (b'*', _) => Self::Array(read_items(input, number(rest)?)?),
            (b'~', _) => Self::Set(read_items(input, number(rest)?)?),
            (b'>', _) => Self::Push(read_items(input, number(rest)?)?),
            (b'%', _) => Self::Map(read_pairs(input, number(rest)?)?),
            (b'|', _) => {
                let attributes = read_pairs(input, number(rest)?)?;
                Self::Attributed(attributes, Box::new(Self::read(input)?))
            }
            _ => return Err(malformed(&line)),
        })
    }

    pub(crate) fn is_error(&self) -> bool {
        matches!(self, Self::Error(_) | Self::BulkError(_))
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self, Self::Null | Self::NullBulk | Self::NullArray)
    }

    #[track_caller]
    pub(crate) fn int(&self) -> i64 {
        match self {
            Self::Int(number) => *number,
            _ => panic!("not an integer: {self:?}"),
        }
    }

    /// Returns the content of any kind of string.
    #[track_caller]
    pub(crate) fn bytes(&self) -> &[u8] {
        match self {
            Self::Bulk(bytes) => &bytes.0,
            Self::Verbatim(bytes) => &bytes.0["txt:".len()..],
            Self::Status(text) | Self::Double(text) | Self::BigNumber(text) => text.as_bytes(),
            _ => panic!("not a string: {self:?}"),
        }
    }

    #[track_caller]
    pub(crate) fn text(&self) -> &str {
        std::str::from_utf8(self.bytes()).expect("the reply should be UTF-8")
    }

    #[track_caller]
    pub(crate) fn items(&self) -> &[Reply] {
        match self {
            Self::Array(items) | Self::Set(items) | Self::Push(items) => items,
            _ => panic!("not a list: {self:?}"),
        }
    }

    /// Returns the pairs of a map, or of the flat array that replaces a map in RESP2.
    #[track_caller]
    pub(crate) fn pairs(&self) -> Vec<(&Reply, &Reply)> {
        if let Self::Map(pairs) = self {
            return pairs.iter().map(|(name, value)| (name, value)).collect();
        }
        let pairs = self.items().chunks(2);
        pairs.map(|pair| (&pair[0], &pair[1])).collect()
    }

    /// Returns the value of the map entry `name`.
    #[track_caller]
    pub(crate) fn get(&self, name: &str) -> Option<&Reply> {
        let mut pairs = self.pairs().into_iter();
        pairs.find_map(|(found, value)| (found.bytes() == name.as_bytes()).then_some(value))
    }
}

fn read_blob(input: &mut impl BufRead, length: usize) -> io::Result<Bytes> {
    let mut blob = vec![0; length + 2];
    input.read_exact(&mut blob)?;
    match blob.split_off(length).as_slice() {
        b"\r\n" => Ok(Bytes(blob)),
        end => Err(malformed(end)),
    }
}

fn read_items(input: &mut impl BufRead, count: usize) -> io::Result<Vec<Reply>> {
    (0..count).map(|_| Reply::read(input)).collect()
}

fn read_pairs(input: &mut impl BufRead, count: usize) -> io::Result<Vec<(Reply, Reply)>> {
    (0..count).map(|_| Ok((Reply::read(input)?, Reply::read(input)?))).collect()
}

fn number<T: FromStr>(digits: &[u8]) -> io::Result<T> {
    let text = String::from_utf8_lossy(digits);
    text.parse().map_err(|_| malformed(digits))
}

fn malformed(bytes: &[u8]) -> io::Error {
    let message = format!("not RESP: {}", bytes.escape_ascii());
    io::Error::new(io::ErrorKind::InvalidData, message)
}
