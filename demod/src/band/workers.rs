//! Spreads independent jobs over the cores.

use std::num::NonZero;
use std::sync::{Mutex, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// More threads than this find too little to do in a round.
const MAX_THREADS: usize = 16;

/// The caller's thread, and a pool that starts its own only when there is first enough work for them.
pub(crate) struct Workers {
    threads: usize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Workers {
    /// At most `threads` threads; 0 for one per core.
    pub(crate) fn new(threads: usize) -> Self {
        let threads = NonZero::new(threads).or_else(|| std::thread::available_parallelism().ok());
        Self { threads: threads.map_or(1, NonZero::get).min(MAX_THREADS), pool: OnceLock::new() }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// The other threads, unless there are none or they cannot be started.
    pub(crate) fn pool(&self) -> Option<&ThreadPool> {
        let start = || ThreadPoolBuilder::new().num_threads(self.threads - 1).build().ok();
        (self.threads > 1).then(|| self.pool.get_or_init(start))?.as_ref()
    }

    /// Works through the jobs, side by side if `spread`. Where no thread can be started, the caller's does them all.
    pub(crate) fn run<T>(&self, spread: bool, jobs: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        let Some(pool) = spread.then(|| self.pool()).flatten() else { return jobs.for_each(work) };
        let jobs = Mutex::new(jobs);
        let take_jobs = || std::iter::from_fn(|| jobs.lock().ok()?.next()).for_each(&work);
        // A round takes only a few milliseconds, so the caller sets to work at once and waits for no thread to wake.
        pool.in_place_scope(|scope| {
            (1..self.threads).for_each(|_| scope.spawn(|_| take_jobs()));
            take_jobs();
        });
    }
}
