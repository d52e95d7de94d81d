//! Whole-file compression: gzip, zstd and LZ4, and Valkey's envelope.
//!
//! ```text
//! envelope   | "VCS" | 01 version | 01 LZ4, 02 zstd | 00 | 01 dump, 02 replication | one frame | plain commands
//! ```

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::Options;
use crate::diagnostics::{Code, Finding, Result};
use crate::engine::{Budget, Failure};
use crate::io::{Block, Input, OVER_A_LIMIT};

const ENVELOPE_LENGTH: usize = 7;
/// More zeros than this after the last frame are lost frames, not the padding of a block.
const MAX_PADDING: u64 = 1 << 20;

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
    let frame = Frame::First(BufReader::with_capacity(Block::SIZE, input));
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
    /// Not looked at yet.
    First(Packed),
    Gzip(Box<flate2::bufread::GzDecoder<Packed>>),
    Zstd(zstd::Decoder<'static, Packed>),
    Lz4(lz4_flex::frame::FrameDecoder<NoEarlyEnd>),
    /// The rest of one that holds no content, such as the index that `pzstd` writes.
    Skippable(io::Take<Packed>),
    /// Zeros after the last frame, with which a tape or an archive fills its last block.
    Padding(Packed),
    Plain(Packed),
}

impl Frame {
    /// The one that `packed` goes on with. `usual` is the codec of the others.
    fn next(mut packed: Packed, usual: Codec) -> io::Result<Frame> {
        let codec = match *packed.fill_buf()? {
            [0, ..] => return Ok(Frame::Padding(packed)),
            [0x50..=0x5f, ..] => {
                let mut header = [0; 8];
                packed.read_exact(&mut header).map_err(|_| no_frame(usual))?;
                let [_, 0x2a, 0x4d, 0x18, length @ ..] = header else { return Err(no_frame(usual)) };
                return Ok(Frame::Skippable(packed.take(u32::from_le_bytes(length).into())));
            }
            [0x1f, ..] => Codec::Gzip,
            [0x28, ..] => Codec::Zstd,
            [0x04, ..] => Codec::Lz4,
            _ => return Err(no_frame(usual)),
        };
        Ok(match codec {
            Codec::Gzip => Frame::Gzip(Box::new(flate2::bufread::GzDecoder::new(packed))),
            Codec::Zstd => Frame::Zstd(zstd::Decoder::with_buffer(packed)?.single_frame()),
            Codec::Lz4 => Frame::Lz4(lz4_flex::frame::FrameDecoder::new(NoEarlyEnd(packed))),
        })
    }
}

fn no_frame(codec: Codec) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("what follows the last whole {} frame is not one", codec.name()))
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
                Some(Frame::First(_)) => 0,
                Some(Frame::Gzip(frame)) => frame.read(into)?,
                Some(Frame::Zstd(frame)) => frame.read(into).map_err(explain_window)?,
                Some(Frame::Lz4(frame)) => frame.read(into)?,
                Some(Frame::Skippable(rest)) => match io::copy(rest, &mut io::sink()).map(|_| rest.limit())? {
                    0 => 0,
                    _ => return Err(no_frame(self.codec)),
                },
                Some(Frame::Padding(rest)) => {
                    let is_padding =
                        rest.take(MAX_PADDING).bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_none()
                            && rest.fill_buf()?.is_empty();
                    return if is_padding { Ok(0) } else { Err(no_frame(self.codec)) };
                }
                Some(Frame::Plain(rest)) => return rest.read(into),
                None => return Ok(0),
            };
            if read > 0 || into.is_empty() {
                return Ok(read);
            }
            let mut packed = match self.frame.take() {
                Some(Frame::First(packed)) => {
                    self.frame = Some(Frame::next(packed, self.codec)?);
                    continue;
                }
                Some(Frame::Gzip(frame)) => frame.into_inner(),
                Some(Frame::Zstd(frame)) => frame.finish(),
                Some(Frame::Lz4(frame)) => frame.into_inner().0,
                Some(Frame::Skippable(rest)) => rest.into_inner(),
                _ => return Ok(0),
            };
            if !packed.fill_buf()?.is_empty() {
                self.frame = Some(match self.after {
                    AfterAFrame::AnotherFrame => Frame::next(packed, self.codec)?,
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
