//! The speech decoder of TETRA, written from EN 300 395-2. Clauses are those of that standard.
//!
//! Its [`Codebooks`] are ETSI's, and come from the archive that is attached to the standard.
//!
//! ```no_run
//! use tetrascope_speech::{Codebooks, Decoder};
//!
//! let codebooks = Codebooks::from_archive(std::fs::File::open("en_30039502v010301p0.zip")?)?;
//! let mut decoder = Decoder::new(&codebooks);
//! let sound = decoder.decode([false; 137]);
//! let in_place_of_a_lost_frame = decoder.conceal();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod codebooks;
mod decoder;
mod excitation;
mod frame;
mod gains;
mod linear_prediction;

pub use codebooks::{Codebooks, Error};
pub use decoder::Decoder;

/// Samples in a second of sound.
pub const SAMPLE_RATE: u32 = 8000;
/// Samples in a frame of 30 ms.
pub const FRAME_SAMPLES: usize = SUBFRAMES * SUBFRAME_SAMPLES;

const SUBFRAMES: usize = 4;
const SUBFRAME_SAMPLES: usize = 60;

type Subframe = [f32; SUBFRAME_SAMPLES];
