//! What generated calls carry, in trunked and in direct mode.

use tetrascope_demod::traffic::{Speech, encode_data};
use tetrascope_dissect::track::CircuitMode;
use tetrascope_dissect::{Bits, KeyStream};

use crate::error::{Result, ensure};
use crate::file::{Call, CallService};

const FRAME: i64 = 4;

/// The circuit mode type of a call (TS 100 392-2 clause 14.8.17a).
pub(crate) fn circuit_mode_type(call: &Call) -> Result<u8> {
    let depth = [1, 4, 8].iter().position(|&depth| call.depth.map_or(1, |given| given.0) == depth);
    ensure!(depth.is_some(), "the interleaving depths are 1, 4 and 8; change `depth`");
    let (first, depth) = (call.service as u8, depth.unwrap_or_default() as u8);
    let is_protected = matches!(call.service, CallService::Low | CallService::High);
    ensure!(is_protected || depth == 0, r#"`depth` needs service = "tch/4.8" or "tch/2.4"; add it"#);
    Ok(first + depth)
}

/// The traffic of one slot.
pub(crate) struct Payload {
    pub(crate) circuit_mode_type: u8,
    pub(crate) slot: i64,
    /// Whether its first half is stolen.
    pub(crate) is_stolen: bool,
}

impl Payload {
    /// Its type-4 bits. `noise` gives so many random bits, and `is_traffic_frame` is false for a slot in frame 18.
    pub(crate) fn bits(
        &self,
        noise: impl Fn(usize) -> Bits,
        is_traffic_frame: impl Fn(i64) -> bool,
        key_stream: impl Fn(i64) -> Option<KeyStream>,
    ) -> Result<Bits> {
        let CircuitMode::Data(channel) = CircuitMode::of_type(self.circuit_mode_type) else {
            let both = noise(2 * Speech::FRAME_BITS);
            let mut frames = [0, Speech::FRAME_BITS].map(|start| both.slice(start..start + Speech::FRAME_BITS));
            key_stream(self.slot).inspect(|stream| stream.apply_to_speech(&mut frames[self.is_stolen.into()..]));
            return Ok(Speech::encode(Some(&frames[0]).filter(|_| !self.is_stolen), &frames[1])?);
        };
        // A line of 144 bits names the slot in which its block begins.
        let block = |slot: i64| {
            let text = format!("slot {slot:012}\n").repeat(channel.block_bits() / 144);
            let mut bits = Bits::from_bytes(text.as_bytes(), channel.block_bits());
            key_stream(slot).inspect(|stream| stream.apply_to_data(&mut bits));
            Some(bits)
        };
        let slots = (0..=self.slot).rev().step_by(FRAME as usize).filter(|&slot| is_traffic_frame(slot));
        Ok(encode_data(channel, &slots.take(channel.depth()).map(block).collect::<Vec<_>>())?)
    }
}
