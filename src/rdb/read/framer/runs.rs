//! Cutting a huge value into runs.

use super::{BATCH_CONTENT, Framer};
use crate::diagnostics::Fault;
use crate::encoding::Cursor;
use crate::rdb::read::layout::{self, Header, Skipper};
use crate::rdb::read::run::Run;
use crate::rdb::read::{prefix, zeros};

impl Framer<'_> {
    /// The first run of the key at `cursor` and where its units start, if it is a value that can be cut.
    pub(super) fn open_value<'a>(&self, mut cursor: Cursor<'a>) -> Option<(Run, Cursor<'a>)> {
        let start = cursor;
        prefix::read(&mut cursor, self.version).ok()?;
        let encoding = self.encodings[usize::from(cursor.u8().ok()?)]?;
        cursor.string().ok().filter(|_| !self.limits.keeps_whole.is_some_and(|keeps| keeps(encoding)))?;
        let (head, record_offset) = (cursor.since(&start).into(), start.offset());
        let header = Header::read(encoding, &mut cursor).ok().filter(|header| header.units > 1)?;
        Some((Run::first(head, record_offset, encoding, header), cursor))
    }

    /// Takes as many units as a batch should hold. The last unit comes with the trailer, so no run is empty.
    pub(super) fn frame_run(
        &mut self,
        mut run: Run,
        units: Cursor<'_>,
        block_offset: u64,
        into: &mut Option<(Run, u32, usize)>,
    ) -> Result<usize, Fault> {
        let least = if run.units_before == 0 { self.limits.whole_below } else { 0 };
        let mut skipper = Skipper { templates: &self.templates, max_string: self.limits.max_string, size: 0 };
        let mut end = units;
        while !run.is_last() && skipper.size < BATCH_CONTENT.max(least) {
            let (mut next, size) = (end, skipper.size);
            let mut step = skipper.unit(run.encoding, &mut next);
            // Zeros that reach into this unit have ruined it too.
            if step.is_ok() && next.since(&end).ends_with(&[0]) && run.units_before + run.units + 1 < run.header.units {
                step = zeros::refuse_unit(run.encoding, &next);
            }
            if step.is_ok() && run.units_before + run.units + 1 == run.header.units {
                step = layout::trailer(run.encoding, &mut next);
            }
            match step {
                Ok(()) => (end, run.units) = (next, run.units + 1),
                Err(fault) if run.units == 0 || size < least => return Err(fault),
                Err(_) => break,
            }
        }
        let body = Cursor::new(end.since(&units), units.offset());
        self.open = (!run.is_last()).then(|| run.next(body));
        *into = Some((run, self.db, (units.offset() - block_offset) as usize));
        Ok((end.offset() - block_offset) as usize)
    }
}
