//! Turns frames of samples into spectra: on other threads while the next frames are filled, if there are any.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use num_complex::Complex32;
use rayon::ThreadPool;
use rustfft::{Fft, FftPlanner};

use super::{Frame, Taper};
use crate::band::plan::Plan;
use crate::simd::aligned::Aligned;

thread_local! {
    static SCRATCH: RefCell<Aligned> = RefCell::default();
}

/// A frame, with its place in the bank.
type Job = (usize, Frame);

#[derive(Default)]
struct Jobs {
    waiting: VecDeque<Job>,
    begun: usize,
    done: Vec<Job>,
}

pub(crate) struct ForwardFft {
    fft: Arc<dyn Fft<f32>>,
    plan: Plan,
    pub(crate) taper: Taper,
    jobs: Mutex<Jobs>,
    is_done: Condvar,
}

impl ForwardFft {
    pub(crate) fn new(plan: &Plan) -> Arc<Self> {
        let fft = FftPlanner::new().plan_fft_forward(plan.size);
        Arc::new(Self { fft, plan: *plan, taper: Taper::new(plan), jobs: Mutex::default(), is_done: Condvar::new() })
    }

    /// The spectrum of the taper.
    pub(crate) fn window(&self) -> Vec<Complex32> {
        let mut window = vec![Complex32::ONE; self.plan.size];
        self.taper.apply(&mut window);
        self.transform(&mut window);
        window
    }

    pub(crate) fn clean_and_transform(&self, frame: &mut Frame) {
        let samples = &mut frame.data[..self.plan.size];
        frame.inspection.clean(&self.plan, &self.taper, samples);
        self.transform(samples);
    }

    fn transform(&self, samples: &mut [Complex32]) {
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.grow_to(self.fft.get_inplace_scratch_len());
            self.fft.process_with_scratch(samples, scratch);
        });
    }

    /// Leaves a frame to the pool.
    pub(crate) fn begin(self: &Arc<Self>, job: Job, pool: &ThreadPool) {
        self.jobs().waiting.push_back(job);
        let shared = Arc::clone(self);
        pool.spawn(move || shared.work());
    }

    /// Helps with the frames that were left to the pool, and gives them all back.
    pub(crate) fn finish(&self) -> Vec<Job> {
        self.work();
        let jobs = self.is_done.wait_while(self.jobs(), |jobs| jobs.begun > 0);
        std::mem::take(&mut jobs.unwrap_or_else(PoisonError::into_inner).done)
    }

    fn work(&self) {
        let mut jobs = self.jobs();
        while let Some(mut job) = jobs.waiting.pop_front() {
            jobs.begun += 1;
            drop(jobs);
            self.clean_and_transform(&mut job.1);
            jobs = self.jobs();
            jobs.begun -= 1;
            jobs.done.push(job);
            self.is_done.notify_one();
        }
    }

    fn jobs(&self) -> MutexGuard<'_, Jobs> {
        self.jobs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
