//! Repairs one file. The steps that are certain come first, and those that lose data come last.

use std::ops::Range;

use super::draft::{DamagedFile, Draft};
use super::summary::{RepairNote, RepairSummary};
use super::{RepairMode, aof, checksum, dump, dump_edges, text};
use crate::aof::manifest::Role;
use crate::check::{Report, Verdict};
use crate::diagnostics::{Code, Finding, Result, count, hex, quoted};
use crate::io::Block;
use crate::model::Version;
use crate::rdb::read::Checksum;
use crate::source::{self, EOF_MARK_LENGTH, FileContent, OpenedFile, SourceFile, Wrapper, is_eof_mark};

/// The planned repair of one file.
pub(super) struct FileRepair<'o> {
    pub(super) draft: Draft,
    pub(super) summary: RepairSummary,
    /// The problems found in the unrepaired file.
    pub(super) findings: Vec<Finding>,
    /// The cached check of the current draft.
    report: Option<Report>,
    /// Whether the file is compressed, so that a server could not load it even if its content were valid.
    pub(super) is_compressed: bool,
    /// Whether the repaired AOF ends with this file.
    pub(super) truncates: bool,
    content: FileContent,
    /// Whether the file is in some other program's format, which is not damage to repair.
    is_foreign: bool,
    /// The offset of the content, after any framing, byte-order mark or stripped text.
    start: u64,
    options: &'o source::Options,
}

impl<'o> FileRepair<'o> {
    pub(super) fn open(file: &SourceFile, options: &'o source::Options) -> Result<FileRepair<'o>> {
        let mut opened = file.open()?;
        let is_compressed = opened.wrappers.iter().any(|wrapper| matches!(wrapper, Wrapper::Compression(_)));
        let is_verbatim =
            opened.wrappers.iter().all(|wrapper| matches!(wrapper, Wrapper::Replication(_) | Wrapper::ByteOrderMark));
        let start = opened.input.offset();
        let mut findings = Vec::new();
        let mut summary = RepairSummary::default();
        let original = match &file.metadata {
            Some(_) if is_verbatim => DamagedFile::open(file)?,
            _ => copy_to_temp_file(&mut opened, &mut findings)?,
        };
        for finding in &findings {
            let message = "everything that the compressed file held after this offset";
            summary.add_loss(RepairNote::new(finding.code.name(), file.path(), original.size..original.size, message));
        }
        let mut draft = Draft::new(original, file.role);
        let content = opened.content;
        if start > 0 && content != FileContent::Json {
            draft.remove(0..start);
            let (kind, message) = match opened.wrappers.last() {
                Some(Wrapper::ByteOrderMark) => ("strip-byte-order-mark", "strip the byte-order mark"),
                _ => ("strip-framing", "strip the framing of the replication stream"),
            };
            summary.actions.push(RepairNote::new(kind, file.path(), 0..start, message));
            findings.extend(opened.findings.into_iter().filter(|finding| finding.offset < Some(start)));
        }
        let is_foreign = opened.is_other_format && file.role.is_none();
        Ok(FileRepair {
            draft,
            summary,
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
        !self.summary.actions.is_empty() || !self.summary.lost.is_empty()
    }

    /// Returns the deep check of the result.
    pub(super) fn check(&mut self) -> Result<&Report> {
        let report = self.report.take().map_or_else(|| self.draft.check(self.options), Ok)?;
        Ok(self.report.insert(report))
    }

    /// Empties the file, because the AOF was truncated in an earlier file.
    pub(super) fn discard(&mut self) {
        let path = self.draft.path();
        let whole = 0..self.draft.original.size;
        self.summary = RepairSummary::default();
        if !whole.is_empty() {
            self.summary.actions.push(RepairNote::new("empty-part", path, whole.clone(), "empty this file"));
            let message = "this whole file, because the AOF is truncated in an earlier one";
            self.summary.add_loss(RepairNote::new("later-part", path, whole.clone(), message));
        }
        self.draft = Draft::new(self.draft.original.clone(), self.draft.role);
        self.report = None;
        self.draft.remove(whole);
    }

    /// Plans the repair. `may_be_truncated` says whether a crash can explain a truncated end.
    pub(super) fn plan(&mut self, mode: RepairMode, may_be_truncated: bool) -> Result<()> {
        let report = self.check()?.clone();
        let needs_repair = |finding: &&Finding| super::is_damage(finding) || finding.code == Code::ReplicationFraming;
        let faults: Vec<_> = report.findings().iter().filter(needs_repair).collect();
        // The check saw the file without the bytes before `start`.
        let with_file_offset =
            |finding: &Finding| Finding { offset: finding.offset.map(|at| at + self.start), ..finding.clone() };
        self.findings.extend(report.findings().iter().map(with_file_offset));
        let Some(&first) = faults.first() else { return Ok(()) };
        if matches!(self.content, FileContent::Json | FileContent::Manifest) {
            return Ok(());
        }
        if self.is_foreign {
            return Err(first.clone().into());
        }
        self.report = None;
        if !matches!(self.content, FileContent::Dump(_)) {
            if self.strip_text()? {
                return self.plan(mode, may_be_truncated);
            } else if self.restore_signature()? {
                return Ok(());
            }
        }

        let version = if let FileContent::Dump(version) = self.content { Some(version) } else { None };
        let is_dump =
            version.is_some() || self.content != FileContent::Commands && self.draft.role != Some(Role::Incremental);
        let has_valid_checksum = report.checksum == Some(Checksum::Valid);
        if is_dump
            && !has_valid_checksum
            && (self.correct_bytes(self.draft.original.size)? || self.undo_text_in_dump()?)
        {
            return Ok(());
        }
        let may_be_damage = match first.code {
            Code::UnknownFormat => true,
            Code::LimitExceeded => mode != RepairMode::Lossless,
            code => !code.means_unreadable(),
        };
        if !may_be_damage {
            return Err(first.clone().into());
        }
        let commands = if is_dump {
            self.repair_dump(version, mode, has_valid_checksum, first)?
        } else if self.has_text_damage() {
            Some(self.undo_text_in_aof()?)
        } else {
            Some(self.start)
        };
        if let Some(start) = commands {
            let may_be_truncated = may_be_truncated && !self.has_text_damage();
            let options = aof::AofOptions { mode, source: self.options, may_be_truncated };
            self.truncates |= aof::repair(&mut self.draft, start, &options, &mut self.summary)?;
        }
        Ok(())
    }

    /// Strips the lines that a client printed before and after a dump, if the checksum matches without them.
    fn strip_text(&mut self) -> Result<bool> {
        let Some((dump, version)) = dump_edges::dump_within_text(&self.draft.original, self.start)? else {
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
            let message = "strip this text; the checksum shows that the dump is complete without it";
            self.add_action("strip-text", text, message);
        }
        self.findings.retain(|finding| finding.code != Code::UnknownFormat);
        self.draft = stripped;
        self.report = Some(report);
        self.content = FileContent::Dump(version);
        self.start = dump.start;
        Ok(true)
    }

    /// Restores the first bytes of the header, if the checksum then matches.
    fn restore_signature(&mut self) -> Result<bool> {
        for (range, bytes) in dump_edges::signature_candidates(&self.draft.original, self.start)? {
            let mut restored = self.draft.clone();
            restored.replace(range.clone(), bytes.clone());
            let report = restored.check(self.options)?;
            if is_confirmed_by_checksum(&report) {
                let message =
                    format!("restore {} at the start of the header; the checksum then matches", quoted(&bytes));
                self.add_action("restore-signature", range, &message);
                self.draft = restored;
                self.report = Some(report);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the content was converted as text. A byte-order mark does not count, since it precedes the content.
    fn has_text_damage(&self) -> bool {
        let is_text = |finding: &Finding| matches!(finding.code, Code::LineEndsChanged | Code::TextEncoding);
        self.findings.iter().any(|finding| is_text(finding) && finding.offset >= Some(self.start))
    }

    /// Repairs the dump. Returns the offset of the commands that follow it, if there are any.
    fn repair_dump(
        &mut self,
        version: Option<Version>,
        mode: RepairMode,
        has_valid_checksum: bool,
        first: &Finding,
    ) -> Result<Option<u64>> {
        let size = self.draft.original.size;
        let role = self.draft.role;
        let options = dump::DumpOptions { mode, limits: self.options.limits, version, has_valid_checksum };
        let repaired = dump::repair(&self.draft.original, self.start, &options)?;
        let mut end = repaired.end;
        let is_preamble = repaired.is_preamble || role.is_some();
        let mut is_corrected = false;
        let mut ends: Vec<_> =
            repaired.first_end.into_iter().chain([end]).filter(|&end| !has_valid_checksum && end < size).collect();
        ends.dedup();
        for candidate in ends {
            if !is_corrected && self.correct_bytes(candidate)? {
                is_corrected = true;
                end = candidate;
                self.report = None;
            }
        }
        if version.is_none() && !repaired.has_data && !is_corrected {
            if end < size {
                // The file is not a dump, but an AOF whose start is damaged.
                return Ok(Some(self.start));
            } else if first.code == Code::UnknownFormat {
                return Err(first.clone().into());
            }
        }
        if !is_corrected {
            self.truncates = mode == RepairMode::Truncate && repaired.summary.needs_consent && repaired.end == size;
            repaired.apply(&mut self.draft, &mut self.summary);
        }
        if is_eof_mark(&self.draft.original.read(end..end + EOF_MARK_LENGTH as u64)?) {
            let mark = end..end + EOF_MARK_LENGTH as u64;
            self.add_action("strip-framing", mark.clone(), "strip the EOF marker of the replication stream");
            self.draft.remove(mark.clone());
            end = mark.end;
        }
        let after = self.draft.original.read(end..end + EOF_MARK_LENGTH as u64)?;
        let has_commands = is_preamble || after.starts_with(b"*") || dump::starts_commands(&after);
        Ok((has_commands && !self.options.is_loaded_as_a_dump).then_some(end))
    }

    /// Corrects a few changed bytes, if the checksum before `end` locates them and the dump is then valid.
    fn correct_bytes(&mut self, end: u64) -> Result<bool> {
        let original = &self.draft.original;
        let Some((range, bytes)) = checksum::correction(original, self.start..end)? else { return Ok(false) };
        let old_bytes = hex(&original.read(range.clone())?, " ");
        let new_bytes = hex(&bytes, " ");
        let mut dump = self.draft.clone();
        dump.replace(range.clone(), bytes.clone());
        dump.remove(end..original.size);
        let report = dump.check(self.options)?;
        if !is_confirmed_by_checksum(&report) {
            return Ok(false);
        }
        let message = format!(
            "correct {} located by the checksum: {old_bytes} becomes {new_bytes}",
            count(bytes.len() as u64, "byte")
        );
        self.add_action("correct-bytes", range.clone(), &message);
        self.draft.replace(range, bytes);
        // Converted line endings were only a guess at the cause, and the checksum has disproved it.
        self.findings.retain(|finding| finding.code != Code::LineEndsChanged);
        self.report = Some(report);
        Ok(true)
    }

    fn undo_text_in_dump(&mut self) -> Result<bool> {
        for conversion in text::TextConversion::suspected(&self.draft.original, self.start)? {
            let undone = Draft::new(conversion.undo(&self.draft.original, self.start)?, self.draft.role);
            let report = undone.check(self.options)?;
            if is_confirmed_by_checksum(&report) {
                self.add_action("undo-text-change", 0..0, conversion.undo_message());
                self.draft = undone;
                self.report = Some(report);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Restores the AOF's line endings if possible. Returns the offset of its first command afterwards.
    fn undo_text_in_aof(&mut self) -> Result<u64> {
        let restored = text::restore_aof(&self.draft.original, self.start, self.options.limits.max_string)?;
        let Some(restored) = restored else { return Ok(self.start) };
        let message = "restore the original line endings, which the argument lengths determine";
        self.add_action("undo-text-change", 0..0, message);
        self.draft = Draft::new(restored, self.draft.role);
        Ok(0)
    }

    fn add_action(&mut self, kind: &'static str, range: Range<u64>, message: &str) {
        self.summary.actions.push(RepairNote::new(kind, self.draft.path(), range, message));
    }
}

fn is_confirmed_by_checksum(report: &Report) -> bool {
    report.verdict() == Verdict::Ok && report.checksum == Some(Checksum::Valid)
}

/// Copies the readable content of a pipe or a compressed file to a temporary file, at the offsets that findings use.
fn copy_to_temp_file(opened: &mut OpenedFile, findings: &mut Vec<Finding>) -> Result<DamagedFile> {
    let path = opened.input.path().to_owned();
    let mut block = Block::default();
    DamagedFile::spool(&path, |write| {
        if opened.content != FileContent::Json {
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
