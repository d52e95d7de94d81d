//! Unix signals.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// A signal that asks a process to stop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Signal {
    Interrupt,
    Terminate,
    HangUp,
}

impl Signal {
    pub(crate) const ALL: [Signal; 3] = [Signal::Interrupt, Signal::Terminate, Signal::HangUp];

    fn number(self) -> std::ffi::c_int {
        match self {
            Signal::Interrupt => SIGINT,
            Signal::Terminate => SIGTERM,
            Signal::HangUp => SIGHUP,
        }
    }

    /// Returns whether we were started with it ignored, as under `nohup` or in a script's background job. Where the
    /// system does not say, `nohup` is assumed.
    pub(crate) fn is_ignored(self) -> bool {
        super::ignored_signals().map_or(self == Signal::HangUp, |mask| mask >> (self.number() - 1) & 1 == 1)
    }
}

/// Makes a write past the file size limit fail, as on a full disk, instead of killing the process.
pub(crate) fn survive_file_size_limit() {
    // If this fails, the limit acts like a kill, which damages nothing either.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

/// Makes each of `signals` set `flag`, and runs `action` on its own thread once `count` of them have arrived.
pub(crate) fn after_signals(
    count: usize,
    signals: impl Iterator<Item = Signal>,
    flag: &Arc<AtomicBool>,
    action: fn(),
) -> io::Result<()> {
    let mut arrivals = Signals::new::<_, std::ffi::c_int>([])?;
    let handle = arrivals.handle();
    std::thread::Builder::new().spawn(move || {
        arrivals.forever().nth(count - 1);
        action();
    })?;
    signals.map(Signal::number).try_for_each(|signal| {
        handle.add_signal(signal)?;
        signal_hook::flag::register(signal, Arc::clone(flag)).map(drop)
    })
}
