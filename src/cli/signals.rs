//! What signals do to a command that writes.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};

use crate::files::temporary::{IS_INTERRUPTED, remove_unfinished};
use crate::platform::signals::{Signal, after_signals};

const INTERRUPTED_STATUS: i32 = 130;

/// Makes SIGINT, SIGTERM and SIGHUP remove unfinished outputs before they end the process.
pub(super) fn clean_up_on_signals() {
    static ONCE: Once = Once::new();
    let signals = Signal::ALL.into_iter().filter(|signal| !signal.is_ignored());
    // If this fails, a signal acts like a kill.
    ONCE.call_once(|| drop(after_signals(1, signals, &IS_INTERRUPTED, clean_up_and_exit)));
}

/// Returns a flag that the first signal sets. A second signal ends the process at once.
pub(super) fn stop_on_signals() -> io::Result<Arc<AtomicBool>> {
    let stop = Arc::default();
    let signals = Signal::ALL.into_iter().filter(|&signal| signal != Signal::HangUp || !signal.is_ignored());
    after_signals(2, signals, &stop, clean_up_and_exit).map(|()| stop)
}

fn clean_up_and_exit() {
    remove_unfinished();
    std::process::exit(INTERRUPTED_STATUS)
}
