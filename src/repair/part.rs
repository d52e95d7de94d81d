//! Repairing one file: the steps that are certain come first, and those that lose data last.

use std::ops::Range;

use super::account::{Account, Note};
use super::draft::{Draft, Original};
use super::{Mode, aof, checksum, dump, text, wrapping};
use crate::aof::manifest::Role;
use crate::check::{Report, Verdict};
use crate::diagnostics::{Code, Finding, Result, count, hex, quoted};
use crate::io::Block;
use crate::model::Version;
use crate::rdb::read::Checksum;
use crate::source::{self, Content, MARK_LENGTH, Opened, Part, Wrapper, is_mark};

/// A file, and what is to become of it.
pub(super) struct Job<'o> {
    pub(super) draft: Draft,
    pub(super) account: Account,
    /// What is wrong with the file as it is.
    pub(super) findings: Vec<Finding>,
    /// Of the draft as it stands.
    report: Option<Report>,
    /// Whether a server could not load the file even if its content were sound.
    pub(super) is_compressed: bool,
    /// Whether the log ends with this file from now on.
    pub(super) truncates: bool,
    content: Content,
    is_foreign: bool,
    start: u64,
    options: &'o source::Options,
}

impl<'o> Job<'o> {
    pub(super) fn open(part: &Part, options: &'o source::Options) -> Result<Job<'o>> {
        let mut opened = part.open()?;
        let is_compressed = opened.wrappers.iter().any(|wrapper| matches!(wrapper, Wrapper::Compression(_)));
        let is_stored =
            opened.wrappers.iter().all(|wrapper| matches!(wrapper, Wrapper::Replication(_) | Wrapper::ByteOrderMark));
        let (start, mut findings, mut account) = (opened.input.offset(), Vec::new(), Account::default());
        let original = match &part.metadata {
            Some(_) if is_stored => Original::open(part)?,
            _ => copy(&mut opened, &mut findings)?,
        };
        for finding in &findings {
            let message = "whatever the compressed file held after this";
            account.lose(Note::new(finding.code.name(), part.path(), original.size..original.size, message));
        }
        let (mut draft, content) = (Draft::new(original, part.role), opened.content);
        if start > 0 && content != Content::Json {
            draft.remove(0..start);
            let (kind, message) = match opened.wrappers.last() {
                Some(Wrapper::ByteOrderMark) => ("strip-byte-order-mark", "strip the byte-order mark"),
                _ => ("strip-framing", "strip the framing of the replication stream"),
            };
            account.actions.push(Note::new(kind, part.path(), 0..start, message));
            findings.extend(opened.findings.into_iter().filter(|finding| finding.offset < Some(start)));
        }
        let is_foreign = opened.is_foreign && part.role.is_none();
        Ok(Job {
            draft,
            account,
            findings,
            report: None,
            is_compressed,
            truncates: false,
            content,
            is_foreign,
            start,
            options,
        })
    }

    pub(super) fn is_changed(&self) -> bool {
        !self.account.actions.is_empty() || !self.account.lost.is_empty()
    }

    /// The deep check of the result.
    pub(super) fn check(&mut self) -> Result<&Report> {
        let report = self.report.take().map_or_else(|| self.draft.check(self.options), Ok)?;
        Ok(self.report.insert(report))
    }

    /// Leaves nothing of the file, because the log was cut before it.
    pub(super) fn discard(&mut self) {
        let (file, all) = (self.draft.path(), 0..self.draft.original.size);
        self.account = Account::default();
        if !all.is_empty() {
            self.account.actions.push(Note::new("empty-part", file, all.clone(), "empty this part"));
            self.account.lose(Note::new("later-part", file, all.clone(), "a part that follows the cut"));
        }
        (self.draft, self.report) = (Draft::new(self.draft.original.clone(), self.draft.role), None);
        self.draft.remove(all);
    }

    /// `may_be_cut` says that a crash explains a broken end.
    pub(super) fn repair(&mut self, mode: Mode, may_be_cut: bool) -> Result<()> {
        let report = self.check()?.clone();
        let needs_repair = |finding: &&Finding| super::is_damage(finding) || finding.code == Code::ReplicationFraming;
        let found: Vec<_> = report.findings().iter().filter(needs_repair).collect();
        // The check saw the file without what stands before its content.
        let in_the_file =
            |finding: &Finding| Finding { offset: finding.offset.map(|at| at + self.start), ..finding.clone() };
        self.findings.extend(report.findings().iter().map(in_the_file));
        let Some(&first) = found.first() else { return Ok(()) };
        if matches!(self.content, Content::Json | Content::Manifest) {
            return Ok(());
        }
        if self.is_foreign {
            return Err(first.clone().into());
        }
        self.report = None;
        if !matches!(self.content, Content::Dump(_)) {
            if self.strip_text()? {
                return self.repair(mode, may_be_cut);
            } else if self.restore_signature()? {
                return Ok(());
            }
        }

        let version = if let Content::Dump(version) = self.content { Some(version) } else { None };
        let is_dump =
            version.is_some() || self.content != Content::Commands && self.draft.role != Some(Role::Increment);
        let is_summed = report.checksum == Some(Checksum::Valid);
        if is_dump && !is_summed && (self.correct(self.draft.original.size)? || self.undo_text_in_dump()?) {
            return Ok(());
        }
        let may_be_damage = match first.code {
            Code::UnknownFormat => true,
            Code::LimitExceeded => mode != Mode::Lossless,
            code => !code.is_beyond_us(),
        };
        if !may_be_damage {
            return Err(first.clone().into());
        }
        let commands = match is_dump {
            true => self.repair_dump(version, mode, is_summed, first)?,
            false if self.has_text_damage() => Some(self.undo_text_in_log()?),
            false => Some(self.start),
        };
        if let Some(start) = commands {
            let rules = aof::Rules { mode, options: self.options, may_be_cut: may_be_cut && !self.has_text_damage() };
            self.truncates |= aof::repair(&mut self.draft, start, &rules, &mut self.account)?;
        }
        Ok(())
    }

    /// Takes off lines that a client printed before and after a dump, if its checksum holds without them.
    fn strip_text(&mut self) -> Result<bool> {
        let Some((dump, version)) = wrapping::dump_within_text(&self.draft.original, self.start)? else {
            return Ok(false);
        };
        let mut stripped = self.draft.clone();
        let around = [self.start..dump.start, dump.end..self.draft.original.size];
        around.iter().for_each(|text| stripped.remove(text.clone()));
        let report = stripped.check(self.options)?;
        if report.checksum != Some(Checksum::Valid) {
            return Ok(false);
        }
        for text in around.into_iter().filter(|text| !text.is_empty()) {
            self.act("strip-text", text, "strip this text; the checksum shows that the dump is whole without it");
        }
        self.findings.retain(|finding| finding.code != Code::UnknownFormat);
        (self.draft, self.report, self.content, self.start) =
            (stripped, Some(report), Content::Dump(version), dump.start);
        Ok(true)
    }

    /// Puts back the first bytes of the header, if the checksum then holds.
    fn restore_signature(&mut self) -> Result<bool> {
        for (range, bytes) in wrapping::lost_signatures(&self.draft.original, self.start)? {
            let mut restored = self.draft.clone();
            restored.replace(range.clone(), bytes.clone());
            let report = restored.check(self.options)?;
            if is_proved(&report) {
                let message = format!("put back {}; the checksum then holds", quoted(&bytes));
                self.act("restore-signature", range, &message);
                (self.draft, self.report) = (restored, Some(report));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Other than a byte-order mark, which stands before the content.
    fn has_text_damage(&self) -> bool {
        let is_text = |finding: &Finding| matches!(finding.code, Code::LineEndsChanged | Code::TextEncoding);
        self.findings.iter().any(|finding| is_text(finding) && finding.offset >= Some(self.start))
    }

    /// Returns where commands follow the dump, if they do.
    fn repair_dump(
        &mut self,
        version: Option<Version>,
        mode: Mode,
        is_summed: bool,
        first: &Finding,
    ) -> Result<Option<u64>> {
        let (size, role) = (self.draft.original.size, self.draft.role);
        let rules = dump::Rules { mode, limits: self.options.limits, version, is_summed };
        let repaired = dump::repair(&self.draft.original, self.start, &rules)?;
        let (mut end, is_preamble) = (repaired.end, repaired.is_preamble || role.is_some());
        let mut is_corrected = false;
        let mut ends: Vec<_> =
            repaired.first_end.into_iter().chain([end]).filter(|&end| !is_summed && end < size).collect();
        ends.dedup();
        for candidate in ends {
            if !is_corrected && self.correct(candidate)? {
                (is_corrected, end, self.report) = (true, candidate, None);
            }
        }
        if version.is_none() && !repaired.has_data && !is_corrected {
            if end < size {
                // It is a log whose start is damaged.
                return Ok(Some(self.start));
            } else if first.code == Code::UnknownFormat {
                return Err(first.clone().into());
            }
        }
        if !is_corrected {
            self.truncates = mode == Mode::Truncate && repaired.account.needs_consent && repaired.end == size;
            repaired.apply(&mut self.draft, &mut self.account);
        }
        if is_mark(&self.draft.original.read(end..end + MARK_LENGTH as u64)?) {
            let mark = end..end + MARK_LENGTH as u64;
            self.act("strip-framing", mark.clone(), "strip the end mark of the replication stream");
            self.draft.remove(mark.clone());
            end = mark.end;
        }
        let after = self.draft.original.read(end..end + MARK_LENGTH as u64)?;
        let has_commands = is_preamble || after.starts_with(b"*") || dump::starts_commands(&after);
        Ok((has_commands && !self.options.is_loaded_as_a_dump).then_some(end))
    }

    /// Puts a changed byte right, if the checksum before `end` points to one and the dump is then sound.
    fn correct(&mut self, end: u64) -> Result<bool> {
        let original = &self.draft.original;
        let Some((range, bytes)) = checksum::correction(original, self.start..end)? else { return Ok(false) };
        let (wrong, right) = (hex(&original.read(range.clone())?, " "), hex(&bytes, " "));
        let mut dump = self.draft.clone();
        dump.replace(range.clone(), bytes.clone());
        dump.remove(end..original.size);
        let report = dump.check(self.options)?;
        if !is_proved(&report) {
            return Ok(false);
        }
        let message =
            format!("put {} right, as the checksum shows: {wrong} becomes {right}", count(bytes.len() as u64, "byte"));
        self.act("correct-bytes", range.clone(), &message);
        self.draft.replace(range, bytes);
        // That was a guess at the cause, and the checksum has disproved it.
        self.findings.retain(|finding| finding.code != Code::LineEndsChanged);
        self.report = Some(report);
        Ok(true)
    }

    fn undo_text_in_dump(&mut self) -> Result<bool> {
        for change in text::Change::suspected(&self.draft.original, self.start)? {
            let undone = Draft::new(change.undo(&self.draft.original, self.start)?, self.draft.role);
            let report = undone.check(self.options)?;
            if is_proved(&report) {
                self.act("undo-text-change", 0..0, change.undoing());
                (self.draft, self.report) = (undone, Some(report));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns where the commands start then.
    fn undo_text_in_log(&mut self) -> Result<u64> {
        let restored = text::restore_log(&self.draft.original, self.start, self.options.limits.max_string)?;
        let Some(restored) = restored else { return Ok(self.start) };
        self.act("undo-text-change", 0..0, "restore the line ends; the length of each word leaves no doubt");
        self.draft = Draft::new(restored, self.draft.role);
        Ok(0)
    }

    fn act(&mut self, kind: &'static str, range: Range<u64>, message: &str) {
        self.account.actions.push(Note::new(kind, self.draft.path(), range, message));
    }
}

fn is_proved(report: &Report) -> bool {
    report.verdict() == Verdict::Ok && report.checksum == Some(Checksum::Valid)
}

/// The content of a pipe or a compressed file, at the offsets that findings give, as far as it can be read.
fn copy(opened: &mut Opened, findings: &mut Vec<Finding>) -> Result<Original> {
    let (path, mut block) = (opened.input.path().to_owned(), Block::default());
    Original::spool(&path, |write| {
        if opened.content != Content::Json {
            write(&vec![0; opened.input.offset() as usize])?;
        }
        loop {
            match opened.input.fill(&mut block) {
                Ok(true) => write(block.bytes())?,
                Ok(false) => return Ok(()),
                Err(error) => return error.into_finding().map(|finding| findings.push(finding)),
            }
        }
    })
}
