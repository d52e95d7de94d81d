//! A three-stage pipeline: slots are filled one at a time, worked on in parallel, and committed in the order in which
//! they were filled.
//!
//! Every thread runs all three stages. It works on the slot that it has just filled, while that is in its cache, and no
//! core is idle whichever stage is the slowest.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;

use crate::diagnostics::{Error, Result};

/// Filling is serial and takes about a quarter of the time, so more threads would only wait.
const MAX_THREADS: usize = 6;

pub(crate) fn threads() -> usize {
    static THREADS: OnceLock<usize> = OnceLock::new();
    *THREADS.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS))
}

/// Runs until `fill` returns `false` or a stage fails. Every slot before the failing one is still committed, so the
/// error is the first in file order. Returns the slots, which are reused and may hold accumulated totals.
pub(crate) fn run<S: Default + Send>(
    fill: impl FnMut(&mut S) -> Result<bool> + Send,
    work: impl Fn(&mut S) -> Result<()> + Sync,
    commit: impl FnMut(&mut S) -> Result<()> + Send,
) -> Result<Vec<S>> {
    let queue = Queue { idle: Vec::new(), busy: 0, ready: BTreeMap::new(), next: 0, closed: false, error: None };
    let pipeline = Pipeline {
        filler: Mutex::new(Filler { fill, filled: 0, ended: false }),
        committer: Mutex::new(commit),
        queue: Mutex::new(queue),
        slot_freed: Condvar::new(),
    };
    // Most files are one block long, and need no second thread.
    if pipeline.process_slot(&work) && pipeline.process_slot(&work) {
        thread::scope(|scope| {
            let worker = || {
                let _close_on_panic = CloseGuard(&pipeline.queue, &pipeline.slot_freed);
                while pipeline.process_slot(&work) {}
            };
            for _ in 1..threads() {
                // If a thread cannot be started, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, worker);
            }
            worker();
        });
    }
    let queue = pipeline.queue.into_inner().unwrap_or_else(PoisonError::into_inner);
    queue.error.map_or(Ok(queue.idle), Err)
}

/// Runs `work(0)` to `work(count - 1)` in parallel, and returns the results in order.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
    let mut indexes = 0..count;
    let mut results = Vec::with_capacity(count);
    run(
        |(index, _): &mut (usize, Option<T>)| Ok(indexes.next().map(|next| *index = next).is_some()),
        |(index, result)| {
            *result = Some(work(*index));
            Ok(())
        },
        |(_, result)| {
            results.extend(result.take());
            Ok(())
        },
    )?;
    Ok(results)
}

/// Runs both functions in parallel, or in sequence if no thread can be started.
pub(crate) fn both(first: impl Fn() -> Result<()> + Sync, second: impl Fn() -> Result<()>) -> Result<()> {
    thread::scope(|scope| {
        let handle = thread::Builder::new().spawn_scoped(scope, &first);
        let second_result = second();
        handle
            .map_or_else(|_| first(), |handle| handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .and(second_result)
    })
}

struct Pipeline<S, F, C> {
    filler: Mutex<Filler<F>>,
    committer: Mutex<C>,
    queue: Mutex<Queue<S>>,
    slot_freed: Condvar,
}

struct Filler<F> {
    fill: F,
    filled: u64,
    ended: bool,
}

struct Queue<S> {
    idle: Vec<S>,
    busy: usize,
    ready: BTreeMap<u64, (S, Result<()>)>,
    /// The number of the slot to commit next. It advances after the commit, so only one thread commits at a time.
    next: u64,
    closed: bool,
    error: Option<Error>,
}

impl<S: Default, F: FnMut(&mut S) -> Result<bool>, C: FnMut(&mut S) -> Result<()>> Pipeline<S, F, C> {
    /// Takes one slot through the stages. Returns whether there may be more.
    fn process_slot(&self, work: &impl Fn(&mut S) -> Result<()>) -> bool {
        let Some(mut slot) = self.take_slot() else { return false };
        let (number, filled) = {
            let mut filler = lock(&self.filler);
            let filled = if filler.ended { Ok(false) } else { (filler.fill)(&mut slot) };
            filler.ended = !matches!(filled, Ok(true));
            filler.filled += 1;
            (filler.filled - 1, filled)
        };
        if matches!(filled, Ok(false)) {
            lock(&self.queue).idle.push(slot);
            drop(CloseGuard(&self.queue, &self.slot_freed));
            return false;
        }
        let outcome = filled.and_then(|_| work(&mut slot));
        self.deliver(number, slot, outcome);
        true
    }

    fn take_slot(&self) -> Option<S> {
        let is_full = |queue: &mut Queue<S>| !queue.closed && queue.busy >= 2 * threads();
        let mut queue = self.slot_freed.wait_while(lock(&self.queue), is_full).unwrap_or_else(PoisonError::into_inner);
        queue.busy += 1;
        (!queue.closed).then(|| queue.idle.pop().unwrap_or_default())
    }

    fn deliver(&self, number: u64, slot: S, outcome: Result<()>) {
        let mut queue = lock(&self.queue);
        queue.ready.insert(number, (slot, outcome));
        loop {
            let next = queue.next;
            let Some((mut slot, outcome)) = queue.ready.remove(&next) else { return };
            drop(queue);
            let outcome = outcome.and_then(|()| lock(&self.committer)(&mut slot));
            queue = lock(&self.queue);
            match outcome {
                Ok(()) => queue.next += 1,
                Err(error) => {
                    queue.error = Some(error);
                    queue.closed = true;
                }
            }
            queue.idle.push(slot);
            queue.busy -= 1;
            self.slot_freed.notify_all();
        }
    }
}

/// Closes the queue when dropped, so that no more slots are taken.
struct CloseGuard<'a, S>(&'a Mutex<Queue<S>>, &'a Condvar);

impl<S> Drop for CloseGuard<'_, S> {
    fn drop(&mut self) {
        lock(self.0).closed = true;
        self.1.notify_all();
    }
}

/// Locks `mutex`, spinning first: a stage lasts microseconds, which is less than it takes to sleep and wake up.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    for _ in 0..2000 {
        if let Ok(guard) = mutex.try_lock() {
            return guard;
        }
        (0..8).for_each(|_| std::hint::spin_loop());
    }
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_however_long_each_takes() {
        let slow = |index| (0..index % 7).fold(index, |index, _| (thread::yield_now(), index).1);
        assert_eq!(map(500, slow).unwrap(), (0..500).collect::<Vec<_>>());
    }

    #[test]
    fn only_slots_before_the_first_failure_are_committed() {
        let mut numbers = 0..;
        let mut committed = Vec::new();
        let error = run(
            |slot: &mut u32| Ok(numbers.next().map(|number| *slot = number).is_some()),
            |slot| if *slot >= 50 { Err(Error::usage(slot.to_string())) } else { Ok(()) },
            |slot| {
                committed.push(*slot);
                Ok(())
            },
        );
        assert_eq!((error.unwrap_err().to_string(), committed), ("50".to_owned(), (0..50).collect()));
    }
}
