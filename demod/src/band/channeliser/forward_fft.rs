//! Turns frames of samples into spectra: on other threads while the next frames are filled, if there are any.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::f64::consts::PI;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use fearless_simd::{Level, dispatch};
use num_complex::Complex32;
use rayon::ThreadPool;
use rustfft::{Fft, FftPlanner};

use crate::band::plan::Plan;
use crate::simd::aligned::Aligned;

thread_local! {
    static SCRATCH: RefCell<Aligned> = RefCell::default();
}

/// A frame's samples or bins, with its place in the bank.
type Job = (usize, Aligned);

#[derive(Default)]
struct Jobs {
    waiting: VecDeque<Job>,
    begun: usize,
    done: Vec<Job>,
}

pub(crate) struct ForwardFft {
    fft: Arc<dyn Fft<f32>>,
    /// The rising edge of a frame. It lies within the overlap, so channels hardly feel it, and it keeps a strong
    /// carrier from leaking over its neighbours in the spectrum.
    taper: Vec<f32>,
    jobs: Mutex<Jobs>,
    is_done: Condvar,
}

impl ForwardFft {
    pub(crate) fn new(plan: &Plan) -> Arc<Self> {
        let edge = plan.lead() / 2;
        let taper = (0..edge).map(|i| (PI / 2.0 * (i as f64 + 0.5) / edge as f64).sin().powi(2) as f32).collect();
        let fft = FftPlanner::new().plan_fft_forward(plan.size);
        Arc::new(Self { fft, taper, jobs: Mutex::default(), is_done: Condvar::new() })
    }

    /// Transforms the frame that `samples` start with.
    pub(crate) fn transform(&self, samples: &mut [Complex32]) {
        let samples = &mut samples[..self.fft.len()];
        dispatch!(Level::new(), _ => {
            samples.iter_mut().zip(&self.taper).for_each(|(sample, gain)| *sample *= gain);
            samples.iter_mut().rev().zip(&self.taper).for_each(|(sample, gain)| *sample *= gain);
        });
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
            self.transform(&mut job.1);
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
