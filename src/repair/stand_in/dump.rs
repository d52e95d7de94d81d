//! A dump, read to its end or its first fault.

use std::fs::File;
use std::path::Path;

use crate::diagnostics::{Code, Error, Finding, Result};
use crate::io::Input;
use crate::rdb::UniqueMembers;
use crate::rdb::format::{HEADER_LENGTH, parse_header};
use crate::rdb::read::{Batch, Ending, Entry, Extra, Limits};
use crate::source::read_dump;

/// What was read before the end or the fault.
#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) keys: u64,
    pub(crate) expiring: u64,
    pub(crate) expired: u64,
    pub(crate) with_expiring_fields: u64,
    pub(crate) functions: u64,
    /// The offset, name and value of each aux field.
    pub(crate) fields: Vec<(u64, Vec<u8>, Vec<u8>)>,
}

#[derive(Default)]
struct Walked {
    tally: Tally,
    members: UniqueMembers,
    fault: Option<Finding>,
}

/// Like a server, this takes off no wrapper.
pub(crate) fn walk_dump(path: &Path, now_ms: i64, total: &mut Tally) -> Result<Ending> {
    let file = File::open(path).map_err(Error::io("open", path))?;
    let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    let mut input = Input::new(path, Box::new(file), size);
    let header = input.peek(HEADER_LENGTH)?;
    let refuse = |code, message: String| Err(Finding::new(code, path, message).at(header.len() as u64).into());
    let version = match parse_header(&header) {
        Some((dialect, version)) if version.is_known() && version.dialect() == dialect => version,
        Some((_, version)) => {
            return refuse(Code::UnsupportedVersion, format!("Can't handle RDB format version {}", version.0));
        }
        None if header.len() < HEADER_LENGTH => {
            return refuse(Code::Truncated, "the file ends in its header".to_owned());
        }
        None => return refuse(Code::BadSignature, "Wrong signature trying to load DB from file".to_owned()),
    };
    let mut members = UniqueMembers::default();
    let commit = |walked: &mut Walked| {
        let mut tally = std::mem::take(&mut walked.tally);
        total.keys += tally.keys;
        total.expiring += tally.expiring;
        total.expired += tally.expired;
        total.with_expiring_fields += tally.with_expiring_fields;
        total.functions += tally.functions;
        total.fields.append(&mut tally.fields);
        walked.fault.take().or(members.follow(&mut walked.members, path)?).map_or(Ok(()), |fault| Err(fault.into()))
    };
    let work = |batch: &Batch, walked: &mut Walked| walk_batch(batch, walked, now_ms);
    let (ending, _) = read_dump(&mut input, version, Limits::default(), work, commit)?;
    Ok(ending.verify(path).map(|()| ending)?)
}

fn walk_batch(batch: &Batch, Walked { tally, members, fault }: &mut Walked, now_ms: i64) -> Result<()> {
    let each = |entry: Entry<'_>| {
        match entry {
            Entry::Key(record) if record.value.starts() => {
                tally.keys += 1;
                tally.expiring += u64::from(record.meta.expires_at_ms.is_some());
                tally.expired += u64::from(record.meta.expires_at_ms.is_some_and(|time| time < now_ms));
                tally.with_expiring_fields += u64::from(record.value.may_expire());
                members.walk(record)?;
            }
            Entry::Key(record) => drop(members.walk(record)?),
            Entry::Extra { extra: Extra::Aux { name, value }, offset, .. } => tally.fields.push((offset, name, value)),
            Entry::Extra { extra, .. } => tally.functions += u64::from(matches!(extra, Extra::Function { .. })),
        }
        Ok(())
    };
    if let Err(error) = batch.for_each(each, |finding| Err(finding.into())) {
        *fault = Some(error.into_finding()?);
    }
    Ok(())
}
