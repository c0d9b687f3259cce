//! From an input to PDUs and records: open a [`Pipeline`] with [`Options`], take its [`Event`]s, and end it early
//! through a [`StopHandle`].
//!
//! ```no_run
#![doc = include_str!("../examples/calls.rs")]
//! ```

mod analysis;
mod batches;
mod decryption;
mod demo;
mod demodulator;
mod diagnosis;
mod error;
mod event;
mod faults;
mod gauges;
mod governor;
mod keys;
mod losses;
mod opening;
mod options;
mod outages;
mod reach;
mod reception;
mod recording;
mod rivals;
mod rotation;
mod run;
mod start;
mod stop;
mod stream;
mod summary;
mod timeline;
mod traffic;
mod trials;
mod tuning;

pub use error::{Error, ErrorKind};
pub use event::{Event, Payload};
pub use gauges::{Gauges, Trace};
pub use keys::read_keys;
pub use options::Options;
pub use reception::Finding;
pub use rotation::{FileLimit, Rotation};
pub use run::{Ending, Pipeline};
pub use stop::StopHandle;
pub use summary::{CarrierTotals, Summary, TrafficTotals};
// The program shares these. They are no promise.
#[doc(hidden)]
pub use {demo::is_demo, diagnosis::what_to_try, options::frequency, rotation::Series};
pub use {
    tetrascope_capture as capture, tetrascope_demod as demod, tetrascope_dissect as dissect,
    tetrascope_speech as speech,
};
