//! Ctrl-C, SIGTERM and a hang-up end the input rather than the program, so that files are finished and the summary is
//! printed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{SigId, flag, low_level};
use tetrascope_pipeline::StopHandle;

const TICK: Duration = Duration::from_millis(100);
/// A second signal kills only after this, since `timeout` and some supervisors send two at once.
const GRACE: Duration = Duration::from_secs(1);

static IS_REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Whether the next signal kills, and the handlers that make it so at once after the first.
static HANDLERS: LazyLock<(Arc<AtomicBool>, Vec<SigId>)> = LazyLock::new(|| {
    let is_fatal = Arc::new(AtomicBool::new(false));
    let register = |signal| {
        flag::register_conditional_default(signal, is_fatal.clone())?;
        flag::register(signal, IS_REQUESTED.clone())?;
        flag::register(signal, is_fatal.clone())
    };
    // Where this fails the signal kills, which the files survive.
    let at_once = [SIGINT, SIGTERM].into_iter().flat_map(register).collect();
    // A second hang-up does not kill: the shell and the system each send one.
    #[cfg(unix)]
    if !is_hang_up_ignored() {
        let _ = flag::register(signal_hook::consts::SIGHUP, IS_REQUESTED.clone());
    }
    (is_fatal, at_once)
});

/// Whether the run is meant to outlive its terminal, as under `nohup`. Where the system does not say, the sign of that
/// is that messages go elsewhere.
#[cfg(unix)]
fn is_hang_up_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let is_ignored = |mask: u64| mask >> (signal_hook::consts::SIGHUP - 1) & 1 == 1;
    ignored.map_or_else(|| !std::io::IsTerminal::is_terminal(&std::io::stderr()), is_ignored)
}

/// As [`catch`], whose thread it starts only if called again after [`TICK`]: a shorter run would spend a twentieth of
/// its time on it. Until then a second signal kills at once.
pub(crate) fn catch_lazily() {
    static FIRST_CALL: LazyLock<Instant> = LazyLock::new(Instant::now);
    LazyLock::force(&HANDLERS);
    if FIRST_CALL.elapsed() > TICK {
        catch();
    }
}

/// From now on, a signal only asks the run to end.
pub(crate) fn catch() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let (is_fatal, at_once) = &*HANDLERS;
        let watch = move || {
            while !is_requested() {
                thread::sleep(TICK);
            }
            thread::sleep(GRACE);
            is_fatal.store(true, Ordering::Relaxed);
        };
        if thread::Builder::new().spawn(watch).is_ok() {
            at_once.iter().for_each(|&handler| _ = low_level::unregister(handler));
        }
    });
}

/// Has the same effect as a signal.
pub(crate) fn request() {
    IS_REQUESTED.store(true, Ordering::Relaxed);
}

/// Also catches the signals that would leave a terminal as a full-screen program has set it up.
pub(crate) fn catch_all() {
    catch();
    #[cfg(unix)]
    for signal in [signal_hook::consts::SIGHUP, signal_hook::consts::SIGQUIT] {
        let _ = flag::register(signal, IS_REQUESTED.clone());
    }
}

pub(crate) fn is_requested() -> bool {
    IS_REQUESTED.load(Ordering::Relaxed)
}

/// Stops a pipeline on a signal.
pub(crate) fn handle() -> StopHandle {
    IS_REQUESTED.clone().into()
}
