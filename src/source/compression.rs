//! Whole-file compression: gzip, zstd and LZ4, and Valkey's envelope.
//!
//! ```text
//! envelope   | "VCS" | 01 version | 01 LZ4, 02 zstd | 00 | 01 dump, 02 replication | one frame | plain commands
//! ```

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::Options;
use crate::diagnostics::{Code, Error, Finding, Result};
use crate::engine::{Budget, Failure};
use crate::io::{Block, Input, OVER_A_LIMIT};

const ENVELOPE_LENGTH: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Codec {
    Gzip,
    Zstd,
    Lz4,
}

impl Codec {
    pub(super) fn of(start: &[u8]) -> Option<Codec> {
        match start {
            [0x1f, 0x8b, 8, ..] => Some(Codec::Gzip),
            // The second is a skippable frame, with which pzstd starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Codec::Zstd),
            [0x04, 0x22, 0x4d, 0x18, ..] => Some(Codec::Lz4),
            _ => None,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Codec::Gzip => "gzip",
            Codec::Zstd => "zstd",
            Codec::Lz4 => "LZ4",
        }
    }
}

pub(super) fn decompress(input: Input, codec: Codec, options: &Options) -> Result<Input> {
    frames(input, codec, AfterAFrame::AnotherFrame, options)
}

pub(super) fn envelope_codec(start: &[u8], file: &Path) -> Result<Option<Codec>> {
    match start {
        [b'V', b'C', b'S', 1, 1, 0, 1 | 2, ..] => Ok(Some(Codec::Lz4)),
        [b'V', b'C', b'S', 1, 2, 0, 1 | 2, ..] => Ok(Some(Codec::Zstd)),
        [b'V', b'C', b'S', version @ 1..0x20, codec, ..] => {
            let message = format!("Valkey's compressed envelope has version {version} and codec {codec}");
            Err(Finding::new(Code::UnsupportedVersion, file, message).at(0).into())
        }
        _ => Ok(None),
    }
}

pub(super) fn open_envelope(mut input: Input, codec: Codec, options: &Options) -> Result<Input> {
    input.skip(ENVELOPE_LENGTH)?;
    frames(input, codec, AfterAFrame::PlainBytes, options)
}

fn frames(input: Input, codec: Codec, after: AfterAFrame, options: &Options) -> Result<Input> {
    let path = input.path().to_owned();
    let frame = Frame::start(BufReader::with_capacity(Block::SIZE, input), codec).map_err(Error::io("read", &path))?;
    let budget = Budget::new(options.max_memory);
    Ok(Input::new(&path, Box::new(Frames { frame: Some(frame), codec, after, budget }), None))
}

#[derive(Clone, Copy)]
enum AfterAFrame {
    AnotherFrame,
    PlainBytes,
}

type Packed = BufReader<Input>;

enum Frame {
    Gzip(Box<flate2::bufread::GzDecoder<Packed>>),
    Zstd(zstd::Decoder<'static, Packed>),
    Lz4(lz4_flex::frame::FrameDecoder<NoEarlyEnd>),
    Plain(Packed),
}

impl Frame {
    fn start(packed: Packed, codec: Codec) -> io::Result<Frame> {
        Ok(match codec {
            Codec::Gzip => Frame::Gzip(Box::new(flate2::bufread::GzDecoder::new(packed))),
            Codec::Zstd => Frame::Zstd(zstd::Decoder::with_buffer(packed)?.single_frame()),
            Codec::Lz4 => Frame::Lz4(lz4_flex::frame::FrameDecoder::new(NoEarlyEnd(packed))),
        })
    }
}

struct Frames {
    frame: Option<Frame>,
    codec: Codec,
    after: AfterAFrame,
    /// A few bytes can stand for a record or a command of any size, and those are held whole.
    budget: Budget,
}

impl Read for Frames {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if let Err(Failure::Limit(message)) = self.budget.claim(into.len()) {
            return Err(io::Error::new(OVER_A_LIMIT, message.into_string()));
        }
        loop {
            let read = match &mut self.frame {
                Some(Frame::Gzip(frame)) => frame.read(into)?,
                Some(Frame::Zstd(frame)) => frame.read(into).map_err(explain_window)?,
                Some(Frame::Lz4(frame)) => frame.read(into)?,
                Some(Frame::Plain(rest)) => return rest.read(into),
                None => return Ok(0),
            };
            if read > 0 || into.is_empty() {
                return Ok(read);
            }
            let mut packed = match self.frame.take() {
                Some(Frame::Gzip(frame)) => frame.into_inner(),
                Some(Frame::Zstd(frame)) => frame.finish(),
                Some(Frame::Lz4(frame)) => frame.into_inner().0,
                _ => return Ok(0),
            };
            let next = packed.fill_buf()?;
            if !next.is_empty() {
                self.frame = Some(match self.after {
                    AfterAFrame::AnotherFrame if next.len() >= 4 && Codec::of(next).is_none() => {
                        let message = format!("what follows the last whole {} frame is not one", self.codec.name());
                        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
                    }
                    AfterAFrame::AnotherFrame => Frame::start(packed, self.codec)?,
                    AfterAFrame::PlainBytes => Frame::Plain(packed),
                });
            }
        }
    }
}

/// `zstd --long=31` writes sound files whose window the decoder will not allocate. It gives its errors only as text.
fn explain_window(error: io::Error) -> io::Error {
    const OVER: &str = "the zstd window is over the limit of 128 MiB; pipe the file through `zstd -dc --long=31`";
    if error.to_string().contains("too much memory") { io::Error::new(OVER_A_LIMIT, OVER) } else { error }
}

/// The LZ4 decoder takes a file that is cut between two blocks for a whole one; this does not let it.
struct NoEarlyEnd(Packed);

impl Read for NoEarlyEnd {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match self.0.read(into)? {
            0 if !into.is_empty() => Err(io::Error::new(io::ErrorKind::InvalidData, "the LZ4 frame is cut short")),
            read => Ok(read),
        }
    }
}
