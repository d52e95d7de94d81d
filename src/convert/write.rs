//! Writes one dump or AOF.

use super::aof_directory;
use super::destination::{BaseFormat, Converted, Destination, OutputLayout, PREAMBLES_SINCE};
use crate::diagnostics::Result;
use crate::files::{ChangeGuard, Inputs, Out, Output};
use crate::sink::{Commands, Dump, Format, TargetSettings};
use crate::transfer::{Transfer, Transferred};

pub(crate) fn convert(transfer: &Transfer<'_>, layout: &OutputLayout, destination: &Destination) -> Result<Converted> {
    let inputs = Inputs::of(transfer.sources.iter().map(|prepared| prepared.source));
    Conversion::new(transfer, layout, destination)?.write(&inputs, &ChangeGuard::default(), |_| Ok(()))
}

/// An output whose target and base format are settled.
pub(super) struct Conversion<'a> {
    transfer: &'a Transfer<'a>,
    layout: &'a OutputLayout,
    destination: &'a Destination,
    settings: TargetSettings,
    pub(super) base: BaseFormat,
}

impl<'a> Conversion<'a> {
    pub(super) fn new(
        transfer: &'a Transfer<'a>,
        layout: &'a OutputLayout,
        destination: &'a Destination,
    ) -> Result<Conversion<'a>> {
        let mut settings = destination.target_settings(transfer)?;
        settings.target = destination.target_for(layout, settings.target)?;
        // Both families load the same commands, even where they do not load each other's dumps.
        let takes_a_dump = settings.target.server.release >= PREAMBLES_SINCE && settings.other_candidate.is_none();
        let base = match (layout, destination.base) {
            (OutputLayout::Dump, _) => BaseFormat::Dump,
            (_, Some(base)) => base,
            (_, None) if takes_a_dump => BaseFormat::Dump,
            (_, None) => BaseFormat::Commands,
        };
        if base == BaseFormat::Dump {
            settings.refuse_if_in_doubt()?;
        }
        Ok(Conversion { transfer, layout, destination, settings, base })
    }

    /// Writes the output, which replaces the guarded files. `before_switch` runs when it is complete but not yet named.
    pub(super) fn write(
        &self,
        inputs: &Inputs,
        guard: &ChangeGuard<'_>,
        before_switch: impl FnOnce(&Transferred) -> Result<()>,
    ) -> Result<Converted> {
        let settings = self.settings.clone();
        match self.base {
            BaseFormat::Dump => {
                let dump = Dump { settings, is_base: *self.layout != OutputLayout::Dump };
                self.write_as(&dump, inputs, guard, before_switch)
            }
            BaseFormat::Commands => {
                self.write_as(&Commands { settings, restore: false, replace: false }, inputs, guard, before_switch)
            }
        }
    }

    fn write_as(
        &self,
        format: &impl Format,
        inputs: &Inputs,
        guard: &ChangeGuard<'_>,
        before_switch: impl FnOnce(&Transferred) -> Result<()>,
    ) -> Result<Converted> {
        let target = self.settings.target;
        if let OutputLayout::AofDirectory { appendfilename } = self.layout {
            let write_base = |out: &mut Out<'_>| {
                let done = self.transfer.write(format, out)?;
                before_switch(&done).map(|()| done)
            };
            let (done, bytes) =
                aof_directory::write(self.destination, appendfilename, self.base, inputs, write_base, guard)?;
            return Ok(Converted { target, done, bytes });
        }
        let mut output = Output::create(&self.destination.path, self.destination.force, inputs)?;
        let done = self.transfer.write_to(format, &mut output)?;
        before_switch(&done)?;
        let bytes = output.size();
        output.finish_guarded(guard)?;
        Ok(Converted { target, done, bytes })
    }
}
