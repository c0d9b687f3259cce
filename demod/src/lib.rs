//! Samples to carriers, symbols, bursts and decoded logical-channel blocks, for TETRA and TETRAPOL.
//!
//! A [`Receiver`] takes IQ samples and finds every carrier in them. A [`StreamReceiver`] takes the bits or symbols of
//! one carrier. Both take pieces of any size, and give blocks in order of time.
//!
//! ```
//! # use tetrascope_demod::transmit::{Downlink, Encoder};
//! use tetrascope_demod::{StreamConfig, StreamReceiver};
//! use tetrascope_dissect::{Bits, CellCode, Channel};
//!
//! # let cell = CellCode { mcc: 901, mnc: 1, colour_code: 1 };
//! # let (aach, sent) = (Bits::from_bytes(&[0; 2], 14), Bits::from_bytes(&[0x5a; 34], 268));
//! # let slot = Encoder::new(cell).downlink(&aach, Downlink::Full(&sent))?;
//! # let bits: Vec<u8> = (0..20).flat_map(|_| slot.bits().iter().map(u8::from).collect::<Vec<_>>()).collect();
//! let mut config = StreamConfig::default();
//! config.cell = Some(cell); // Otherwise the first SYNC tells.
//! let (mut receiver, mut blocks) = (StreamReceiver::new(config), Vec::new());
//! receiver.push_bits(&bits, &mut blocks);
//! receiver.finish(&mut blocks);
//! assert!(blocks.iter().any(|block| block.channel == Channel::SchF && block.crc_ok && block.bits == sent));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audio;
mod band;
mod carrier;
mod rate;
mod simd;
mod stream;
mod tetra;
mod tetrapol;

pub use audio::{AudioReceiver, Sound};
pub use band::{
    CarrierCopy, CarrierReport, Conditions, Config, ConfigError, Distortion, Imbalance, Impulses, InputClock, LostLock,
    Overload, Receiver, Tone,
};
pub use carrier::Passes;
#[doc(hidden)]
pub use rate::likely_rates;
pub use stream::{StreamConfig, StreamReceiver};
#[doc(hidden)]
pub use tetra::{traffic, transmit};
