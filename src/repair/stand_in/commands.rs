//! A log's commands, read up to the place where `redis-check-aof` would cut it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use crate::aof::Step;
use crate::encoding::number::parse_int;
use crate::io::Block;

/// The tool reads a count or a length into a buffer of this size, and an annotation into one of that.
const COUNT_LINE: u64 = 127;
const ANNOTATION_LINE: u64 = 1023;
/// No longer word can start or end a transaction.
const NAME: u64 = 5;

pub(crate) enum Stop {
    /// At the end of the file, or with this complaint.
    End(Option<String>),
    /// At the annotation of a later time than was asked for.
    Time,
    BadTime,
}

pub(crate) struct Walk {
    pub(crate) stop: Stop,
    /// The length of what the tool keeps.
    pub(crate) sound_to: u64,
    /// The line ends of counts, lengths and words that were read.
    pub(crate) lines: u64,
}

struct Reader<'f> {
    input: BufReader<&'f File>,
    at: u64,
    size: u64,
    line: Vec<u8>,
    lines: u64,
    in_transaction: bool,
}

/// Reads `file` from `start` to `size`, or to the first annotation that is later than `until`.
pub(crate) fn walk_commands(mut file: &File, start: u64, size: u64, until: Option<i64>) -> io::Result<Walk> {
    file.seek(SeekFrom::Start(start))?;
    let input = BufReader::with_capacity(Block::SIZE, file);
    let mut reader = Reader { input, at: start, size, line: Vec::new(), lines: 0, in_transaction: false };
    let mut sound_to = start;
    let stop = loop {
        let at = reader.at;
        sound_to = if reader.in_transaction { sound_to } else { at };
        let complaint = match reader.input.fill_buf()?.first().filter(|_| at < size) {
            None if reader.in_transaction => "Reached EOF before reading EXEC for MULTI",
            None => break Stop::End(None),
            Some(b'#') => {
                reader.read_line(ANNOTATION_LINE)?;
                let Some((until, time)) = until.zip(reader.line.strip_prefix(b"#TS:")) else { continue };
                match time.strip_suffix(b"\r\n").and_then(parse_int) {
                    Some(time) if time <= until => continue,
                    Some(_) => sound_to = at,
                    None => break Stop::BadTime,
                }
                break Stop::Time;
            }
            Some(b'*') => match reader.command()? {
                Ok(()) => continue,
                Err(complaint) => complaint,
            },
            Some(_) => "Expected a command or an annotation",
        };
        break Stop::End(Some(format!("0x{at:16x}: {complaint}")));
    };
    Ok(Walk { stop, sound_to, lines: reader.lines })
}

impl Reader<'_> {
    fn command(&mut self) -> io::Result<Result<(), &'static str>> {
        const MALFORMED: &str = "The command that starts here is cut short or malformed";
        let Some(words) = self.count(b'*')? else { return Ok(Err(MALFORMED)) };
        for index in 0..words {
            let length = self.count(b'$')?.and_then(|length| u64::try_from(length).ok());
            let Some(length) = length.filter(|&length| length + 2 <= self.size.saturating_sub(self.at)) else {
                return Ok(Err(MALFORMED));
            };
            let (mut start, mut end) = ([0; NAME as usize], [0; 2]);
            let start = &mut start[..length.min(NAME) as usize];
            self.input.read_exact(start)?;
            self.input.seek_relative((length - start.len() as u64) as i64)?;
            self.input.read_exact(&mut end)?;
            if end != *b"\r\n" {
                return Ok(Err(MALFORMED));
            }
            (self.at, self.lines) = (self.at + length + 2, self.lines + 1);
            match Step::of(start).filter(|_| index == 0 && length <= NAME) {
                Some(Step::Multi) if self.in_transaction => return Ok(Err("Unexpected MULTI")),
                Some(Step::Exec) if !self.in_transaction => return Ok(Err("Unexpected EXEC")),
                Some(step) => self.in_transaction = step == Step::Multi,
                None => {}
            }
        }
        Ok(Ok(()))
    }

    fn count(&mut self, mark: u8) -> io::Result<Option<i64>> {
        self.read_line(COUNT_LINE)?;
        let digits = self.line.strip_prefix(&[mark]).and_then(|line| line.strip_suffix(b"\r\n"));
        let count = digits.and_then(|digits| str::from_utf8(digits).ok()?.parse().ok());
        self.lines += u64::from(count.is_some());
        Ok(count)
    }

    fn read_line(&mut self, limit: u64) -> io::Result<()> {
        self.line.clear();
        self.at += self.input.by_ref().take(limit).read_until(b'\n', &mut self.line)? as u64;
        Ok(())
    }
}
