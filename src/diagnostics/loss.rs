//! The list of what an output leaves out.

use std::collections::BTreeMap;
use std::fmt;

use super::count;

const MAX_EXAMPLES: usize = 5;
/// Some reasons contain text from the file, such as a module's name, so their number needs a limit.
const MAX_REASONS: usize = 200;

/// Losses grouped by reason, each with a count and its first few examples.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Losses(BTreeMap<String, LossGroup>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct LossGroup {
    count: u64,
    examples: Vec<String>,
    needs_consent: bool,
}

impl Losses {
    /// Records one loss. `example` is called only for the first few of each reason.
    pub(crate) fn add(&mut self, reason: &str, example: impl FnOnce() -> String) {
        self.add_notice(reason, example);
        self.group(reason).needs_consent = true;
    }

    /// Records something that the user should know about, but that loses no data and needs no consent.
    pub(crate) fn add_notice(&mut self, reason: &str, example: impl FnOnce() -> String) {
        let group = self.group(reason);
        group.count += 1;
        if group.examples.len() < MAX_EXAMPLES {
            group.examples.push(example());
        }
    }

    /// Moves the losses of `later` to the end of this list.
    pub(crate) fn append(&mut self, later: &mut Losses) {
        for (reason, more) in std::mem::take(&mut later.0) {
            let group = self.group(&reason);
            group.count += more.count;
            group.needs_consent |= more.needs_consent;
            group.examples.extend(more.examples);
            group.examples.truncate(MAX_EXAMPLES);
        }
    }

    /// Returns the real losses and the notices as two lists.
    pub(crate) fn split(self) -> (Losses, Losses) {
        let (lost, notices) = self.0.into_iter().partition(|(_, group)| group.needs_consent);
        (Losses(lost), Losses(notices))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn needs_consent(&self) -> bool {
        self.0.values().any(|group| group.needs_consent)
    }

    /// Returns each reason with its count and examples.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, u64, &[String])> {
        self.0.iter().map(|(reason, group)| (&**reason, group.count, &*group.examples))
    }

    fn group(&mut self, reason: &str) -> &mut LossGroup {
        let reason = if self.0.len() < MAX_REASONS || self.0.contains_key(reason) { reason } else { "other losses" };
        self.0.entry(reason.to_owned()).or_default()
    }
}

/// Writes one indented line for each reason.
impl fmt::Display for Losses {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (reason, group)) in self.0.iter().enumerate() {
            let start = if index == 0 { "" } else { "\n" };
            write!(f, "{start}  {reason}: {}", group.examples.join(", "))?;
            let unlisted = group.count - group.examples.len() as u64;
            if unlisted > 0 {
                write!(f, " and {} more", count(unlisted, ""))?;
            }
        }
        Ok(())
    }
}
