//! Checking a log's commands without running them.

use super::Report;
use crate::aof::{self, Event, Step, Transaction};
use crate::diagnostics::{Finding, Result};
use crate::io::Input;
use crate::rdb::read::Limits;

pub(super) fn check(input: &mut Input, limits: Limits, report: &mut Report) -> Result<()> {
    let (file, mut transaction) = (input.path().to_owned(), Transaction::default());
    report.is_log = true;
    let listener = |event: Event<'_, Option<Step>>| {
        match event {
            Event::Command(command) => {
                report.commands += 1;
                if let Some(Err(fault)) = command.tag.map(|step| transaction.step(step, command.offset)) {
                    report.add(Finding::of(&fault, &file));
                }
            }
            Event::Time { .. } => {}
            Event::BadTime(fault) => report.add(Finding::of(&fault, &file).warning()),
            Event::Damage(damage) => report.add(Finding::of(&damage.fault, &file)),
        }
        Ok(())
    };
    aof::read(input, limits.max_string, |words| Step::of(words.name()), listener)?;
    report.extend(transaction.finish().err().map(|fault| Finding::of(&fault, &file)));
    Ok(())
}
