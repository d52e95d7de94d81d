//! What signals do to a command that writes.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::sink::temporary::{IS_INTERRUPTED, remove_unfinished};

const INTERRUPTED_STATUS: i32 = 130;

/// Has a limit on the size of files fail a write, as a full disk does, and not end the process.
pub(super) fn survive_size_limit() {
    // Without this, the limit is as a kill, which harms nothing either.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

/// Has SIGINT, SIGTERM and SIGHUP remove unfinished outputs before they end the process.
pub(super) fn clean_up_on_signals() {
    static ONCE: Once = Once::new();
    let signals = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    // Without this, a signal is as a kill.
    ONCE.call_once(|| drop(end_at(1, signals, &IS_INTERRUPTED)));
}

/// The flag is set by the first signal. A second one ends the process at once.
pub(super) fn stop_on_signals() -> io::Result<Arc<AtomicBool>> {
    let (stop, hang_up) = (Arc::default(), Some(SIGHUP).filter(|&signal| !is_ignored(signal)));
    end_at(2, [SIGINT, SIGTERM].into_iter().chain(hang_up), &stop).map(|()| stop)
}

/// Each of `signals` sets `flag`, and the process ends once `count` of them have come.
fn end_at(count: usize, mut signals: impl Iterator<Item = c_int>, flag: &Arc<AtomicBool>) -> io::Result<()> {
    let mut arrivals = Signals::new::<_, c_int>([])?;
    let handle = arrivals.handle();
    std::thread::Builder::new().spawn(move || {
        arrivals.forever().nth(count - 1);
        remove_unfinished();
        std::process::exit(INTERRUPTED_STATUS)
    })?;
    signals.try_for_each(|signal| {
        handle.add_signal(signal)?;
        signal_hook::flag::register(signal, Arc::clone(flag)).map(drop)
    })
}

/// As under `nohup`, or in a script's background job. Where the system does not tell, `nohup` is assumed.
fn is_ignored(signal: c_int) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.map_or(signal == SIGHUP, |mask| mask >> (signal - 1) & 1 == 1)
}
