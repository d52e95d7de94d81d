//! Making a damaged source loadable, with as little loss as can be, and an account of that loss.
//!
//! A [`Plan`] is made, and its result is checked, before a byte is written.

mod account;
mod aof;
mod checksum;
mod draft;
mod dump;
mod manifest;
mod part;
pub(crate) mod stand_in;
mod text;
mod window;
mod wrapping;
mod write;

pub(crate) use account::{Account, Note};
pub(crate) use write::SAVED;

use self::manifest::Listing;
use self::part::Job;
use crate::check;
use crate::diagnostics::{Code, Finding, Result};
use crate::source::{Part, Source};

/// What may be given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// No finished write. Where that is not enough, the plan is that of a salvage, and is refused.
    Lossless,
    /// All from the first damage on.
    Truncate,
    /// What is damaged.
    Salvage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Sound,
    /// The result passes the deep check.
    Repairable,
    /// So it does, but it loses more than the mode allows.
    NeedsConsent,
    /// The result would be an empty dataset.
    NothingLeft,
    /// The result would still have these faults.
    BeyondRepair(Vec<Finding>),
}

pub(crate) struct Plan<'s> {
    pub(crate) outcome: Outcome,
    /// What is wrong with the source.
    pub(crate) findings: Vec<Finding>,
    pub(crate) account: Account,
    /// What keeps a server from starting with its keys, and is no damage to a dump or AOF.
    pub(crate) beyond_its_reach: Vec<Finding>,
    /// Of the result: the keys in its dump or base, and its commands.
    pub(crate) keys: u64,
    pub(crate) commands: u64,
    pub(crate) source: &'s Source,
    /// The parts that a rebuilt manifest names, in place of the source's.
    relisted: Option<Source>,
    listing: Option<Listing>,
    jobs: Vec<Job<'s>>,
}

impl<'s> Plan<'s> {
    pub(crate) fn new(source: &'s Source, mode: Mode) -> Result<Plan<'s>> {
        let (mut account, mut findings, options) =
            (Account::default(), source.first_findings().collect::<Vec<_>>(), &source.options);
        let mut listing = Listing::of(source, mode, &mut account)?;
        let relisted = listing.as_ref().filter(|listing| listing.is_rebuilt).map(|listing| {
            let parts =
                listing.manifest.live().map(|listed| Part::new(&listing.path_of(listed), Some(listed.role), options));
            Result::<_>::Ok(Source::of_parts(source.path(), parts.collect::<Result<_>>()?, options.clone()))
        });
        let relisted = relisted.transpose()?;
        let files = relisted.as_ref().unwrap_or(source);

        let (mut jobs, mut faults, mut is_cut) = (Vec::new(), Vec::new(), false);
        let (mut keys, mut commands, mut is_changed) = (0, 0, relisted.is_some());
        for (index, part) in files.parts.iter().enumerate() {
            let mut job = Job::open(part, options)?;
            if is_cut {
                job.discard();
            } else {
                job.repair(mode, files.may_be_cut(index))?;
            }
            let report = job.check()?;
            faults.extend(report.findings().iter().filter(|finding| is_damage(finding)).cloned());
            (keys, commands) = (keys + report.keys, commands + report.commands);
            (is_cut, is_changed) = (is_cut || job.truncates, is_changed || job.is_changed());
            findings.append(&mut job.findings);
            account.append(job.account.clone());
            jobs.push(job);
        }
        if let Some(listing) = listing.as_mut().filter(|_| account.needs_consent) {
            listing.drop_replication_offsets(&mut account);
        }
        // A crash in a server's first write leaves an AOF that is rightly empty once it is cut.
        let is_a_cut =
            |loss: &Note| [Code::Truncated, Code::OpenTransaction].iter().any(|code| code.name() == loss.kind);
        let is_only_cut = !account.lost.is_empty() && account.lost.iter().all(is_a_cut) && faults.is_empty();
        let has_no_bytes = jobs.iter().all(|job| job.draft.size() == 0) && !is_only_cut;
        let outcome = if !is_changed && faults.is_empty() {
            Outcome::Sound
        } else if has_no_bytes || account.needs_consent && keys + commands == 0 {
            Outcome::NothingLeft
        } else if !faults.is_empty() {
            Outcome::BeyondRepair(faults)
        } else if account.needs_consent && mode == Mode::Lossless {
            Outcome::NeedsConsent
        } else {
            Outcome::Repairable
        };
        let mut beyond_its_reach: Vec<_> =
            source.surroundings.iter().filter(|found| found.is_error()).cloned().collect();
        if source.configured_databases().is_some() {
            let result = source.with_parts(jobs.iter().map(|job| job.draft.as_part(options)).collect());
            let report = check::check_with(Ok(result), &check::Options::default())?;
            let unsuited = report.findings().iter().filter(|finding| finding.is_error() && !is_damage(finding));
            beyond_its_reach.extend(unsuited.clone().cloned());
            findings.retain(|finding| finding.code != Code::RenamedCommand);
            findings.extend(unsuited.cloned());
        }
        Ok(Plan { outcome, beyond_its_reach, findings, account, keys, commands, source, relisted, listing, jobs })
    }

    /// Whether a file must be decompressed before a server reads it, as every copy that is written is.
    pub(crate) fn is_compressed(&self) -> bool {
        self.jobs.iter().any(|job| job.is_compressed)
    }

    pub(crate) fn is_folder(&self) -> bool {
        self.listing.is_some()
    }

    /// Whether it is a log, for which truncating is a choice too.
    pub(crate) fn is_log(&self) -> bool {
        self.is_folder() || self.commands > 0
    }
}

/// Whether it is an error that a change to the file can cure. The others need a change to the server's configuration.
fn is_damage(finding: &Finding) -> bool {
    finding.is_error() && !matches!(finding.code, Code::RenamedCommand | Code::TargetDatabases)
}
