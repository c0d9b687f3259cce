//! The overlap-save channeliser: one forward FFT for the whole band, and an inverse one for each carrier.

mod down_converter;
mod filter_bank;
mod forward_fft;
mod taper;

pub(crate) use down_converter::{ChannelShape, DownConverter, Workspace};
pub(crate) use filter_bank::{FilterBank, Frame, SPREAD_SIZE};
pub(crate) use taper::Taper;
