//! Whole-file decompression: gzip, zstd, LZ4 and Valkey's compressed envelope.
//!
//! ```text
//! envelope   | "VCS" | 01 version | 01 LZ4, 02 zstd | 00 | 01 dump, 02 replication | one frame | plain commands
//! ```

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::options::Options;
use crate::diagnostics::{Code, Finding, Result};
use crate::engine::{Budget, Failure};
use crate::io::{Block, Input, LIMIT_ERROR_KIND};

const ENVELOPE_LENGTH: usize = 7;
/// The maximum number of zeros after the last frame. More than this means lost frames, not padding.
const MAX_PADDING: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Codec {
    Gzip,
    Zstd,
    Lz4,
}

impl Codec {
    pub(super) fn detect(start: &[u8]) -> Option<Codec> {
        match start {
            [0x1f, 0x8b, 8, ..] => Some(Codec::Gzip),
            // The second pattern is a skippable frame, which `pzstd` writes first.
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
    open_frames(input, codec, AfterFrame::AnotherFrame, options)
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
    open_frames(input, codec, AfterFrame::PlainBytes, options)
}

fn open_frames(input: Input, codec: Codec, after: AfterFrame, options: &Options) -> Result<Input> {
    let path = input.path().to_owned();
    let frame = FrameState::First(BufReader::with_capacity(Block::SIZE, input));
    let budget = Budget::new(options.max_memory);
    Ok(Input::new(&path, Box::new(Decompressor { frame: Some(frame), codec, after, budget }), None))
}

#[derive(Clone, Copy)]
enum AfterFrame {
    AnotherFrame,
    PlainBytes,
}

type CompressedInput = BufReader<Input>;

enum FrameState {
    /// The input before its first frame has been examined.
    First(CompressedInput),
    Gzip(Box<flate2::bufread::GzDecoder<CompressedInput>>),
    Zstd(zstd::Decoder<'static, CompressedInput>),
    Lz4(lz4_flex::frame::FrameDecoder<FailOnEof>),
    /// The rest of a frame with no content, such as the index that `pzstd` writes.
    Skippable(io::Take<CompressedInput>),
    /// Zeros after the last frame, with which a tape or an archive pads its last block.
    Padding(CompressedInput),
    Plain(CompressedInput),
}

impl FrameState {
    /// Starts the next frame in `compressed`. `file_codec` is used only in error messages.
    fn next(mut compressed: CompressedInput, file_codec: Codec) -> io::Result<FrameState> {
        let codec = match *compressed.fill_buf()? {
            [0, ..] => return Ok(FrameState::Padding(compressed)),
            [0x50..=0x5f, ..] => {
                let mut header = [0; 8];
                compressed.read_exact(&mut header).map_err(|_| invalid_frame(file_codec))?;
                let [_, 0x2a, 0x4d, 0x18, length @ ..] = header else { return Err(invalid_frame(file_codec)) };
                return Ok(FrameState::Skippable(compressed.take(u32::from_le_bytes(length).into())));
            }
            [0x1f, ..] => Codec::Gzip,
            [0x28, ..] => Codec::Zstd,
            [0x04, ..] => Codec::Lz4,
            _ => return Err(invalid_frame(file_codec)),
        };
        Ok(match codec {
            Codec::Gzip => FrameState::Gzip(Box::new(flate2::bufread::GzDecoder::new(compressed))),
            Codec::Zstd => FrameState::Zstd(zstd::Decoder::with_buffer(compressed)?.single_frame()),
            Codec::Lz4 => FrameState::Lz4(lz4_flex::frame::FrameDecoder::new(FailOnEof(compressed))),
        })
    }
}

fn invalid_frame(codec: Codec) -> io::Error {
    io::Error::new(
        io::ErrorKind::InvalidData,
        format!("the bytes after the last complete {} frame are not a valid frame", codec.name()),
    )
}

struct Decompressor {
    frame: Option<FrameState>,
    codec: Codec,
    after: AfterFrame,
    /// The memory limit. A few compressed bytes can expand to a record or command of any size, which is held in memory.
    budget: Budget,
}

impl Read for Decompressor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Err(Failure::Limit(message)) = self.budget.claim(buffer.len()) {
            return Err(io::Error::new(LIMIT_ERROR_KIND, message.into_string()));
        }
        loop {
            let read = match &mut self.frame {
                Some(FrameState::First(_)) => 0,
                Some(FrameState::Gzip(frame)) => frame.read(buffer)?,
                Some(FrameState::Zstd(frame)) => frame.read(buffer).map_err(explain_window_error)?,
                Some(FrameState::Lz4(frame)) => frame.read(buffer)?,
                Some(FrameState::Skippable(rest)) => match io::copy(rest, &mut io::sink()).map(|_| rest.limit())? {
                    0 => 0,
                    _ => return Err(invalid_frame(self.codec)),
                },
                Some(FrameState::Padding(rest)) => {
                    let is_padding =
                        rest.take(MAX_PADDING).bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_none()
                            && rest.fill_buf()?.is_empty();
                    return if is_padding { Ok(0) } else { Err(invalid_frame(self.codec)) };
                }
                Some(FrameState::Plain(rest)) => return rest.read(buffer),
                None => return Ok(0),
            };
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let mut compressed = match self.frame.take() {
                Some(FrameState::First(compressed)) => {
                    self.frame = Some(FrameState::next(compressed, self.codec)?);
                    continue;
                }
                Some(FrameState::Gzip(frame)) => frame.into_inner(),
                Some(FrameState::Zstd(frame)) => frame.finish(),
                Some(FrameState::Lz4(frame)) => frame.into_inner().0,
                Some(FrameState::Skippable(rest)) => rest.into_inner(),
                _ => return Ok(0),
            };
            if !compressed.fill_buf()?.is_empty() {
                self.frame = Some(match self.after {
                    AfterFrame::AnotherFrame => FrameState::next(compressed, self.codec)?,
                    AfterFrame::PlainBytes => FrameState::Plain(compressed),
                });
            }
        }
    }
}

/// Explains the error for a valid file from `zstd --long=31`, whose window the decoder refuses to allocate. The decoder
/// reports its errors only as text.
fn explain_window_error(error: io::Error) -> io::Error {
    const MESSAGE: &str = "the zstd window is over the limit of 128 MiB; pipe the file through `zstd -dc --long=31`";
    if error.to_string().contains("too much memory") { io::Error::new(LIMIT_ERROR_KIND, MESSAGE) } else { error }
}

/// Turns the end of the input into an error. The LZ4 decoder would accept a file that is truncated between two blocks.
struct FailOnEof(CompressedInput);

impl Read for FailOnEof {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() => Err(io::Error::new(io::ErrorKind::InvalidData, "the LZ4 frame is truncated")),
            read => Ok(read),
        }
    }
}
