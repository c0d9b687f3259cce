//! What is counted and timed over a run.

pub(super) mod durations;
pub(super) mod figures;
pub(super) mod load;
