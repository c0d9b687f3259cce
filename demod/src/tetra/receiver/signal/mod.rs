//! What every stage works on: a carrier's samples, a burst's symbols, and the known steps of each kind of burst.

mod history;
mod pattern;
mod symbols;
mod wave_pool;

pub(crate) use history::History;
pub(crate) use pattern::{DIRECT, DISCONTINUOUS, DOWNLINK, Pattern, Step, UPLINK, evidence, known_quadrants};
pub(crate) use symbols::{QUADRANTS, Row, SPAN, Steps, Symbols, Tuning, Wave, vectors};
pub(crate) use wave_pool::PooledWave;
