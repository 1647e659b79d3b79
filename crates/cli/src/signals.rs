//! Signals that would leave a half-written file. If a handler cannot be set, the signal keeps its usual effect.

use std::sync::Arc;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

/// Makes a write past `ulimit -f` fail as on a full disk, where it would end the process.
pub(crate) fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// Runs `work` to its end, and only then obeys an interrupt that came meanwhile.
pub(crate) fn deferred<R>(work: impl FnOnce() -> R) -> R {
    static STATE: LazyLock<(Arc<AtomicBool>, Arc<AtomicUsize>)> = LazyLock::new(|| {
        let (obey, pending) = (Arc::new(AtomicBool::new(true)), Arc::<AtomicUsize>::default());
        for signal in [SIGINT, SIGTERM] {
            _ = flag::register_conditional_default(signal, obey.clone())
                .and_then(|_| flag::register_usize(signal, pending.clone(), signal as usize));
        }
        (obey, pending)
    });
    let (obey, pending) = &*STATE;
    obey.store(false, SeqCst);
    let result = work();
    obey.store(true, SeqCst);
    if let signal @ 1.. = pending.load(SeqCst) {
        _ = low_level::emulate_default_handler(signal as i32);
    }
    result
}
