//! Ending a run from outside.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Ends, from any thread, the input of every run that has a clone of it. What was read is still decoded and summed up.
#[derive(Debug, Clone, Default)]
pub struct StopHandle(Arc<AtomicBool>);

impl StopHandle {
    /// Asks for the end, for good, and does not wait for it.
    pub fn stop(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the end has been asked for.
    pub fn is_stopped(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A handle that stops when `flag` is set, as a signal handler can do.
impl From<Arc<AtomicBool>> for StopHandle {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// Standard input, which ends on `stop` even while its writer is silent.
#[cfg(unix)]
pub(crate) fn stdin(stop: StopHandle) -> io::Result<impl Read + Send> {
    use std::os::fd::AsFd;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };

    /// Unbuffered, or `poll` would miss what a buffer holds.
    struct Stdin(std::fs::File, StopHandle);

    impl Read for Stdin {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            while !self.1.is_stopped() {
                if poll(&mut [PollFd::new(&self.0, PollFlags::IN)], Some(&TICK))? > 0 {
                    return self.0.read(out);
                }
            }
            Ok(0)
        }
    }

    Ok(Stdin(io::stdin().as_fd().try_clone_to_owned()?.into(), stop))
}

#[cfg(not(unix))]
pub(crate) fn stdin(_: StopHandle) -> io::Result<impl Read + Send> {
    Ok(io::stdin())
}
