//! The circuit-mode messages, which fill an HDLC frame's information field with no TPDU around them.
//!
//! Radios in direct mode send those of both ends, so none is tied to a direction.

use super::tsdu::{ADDRESS, CALLER};
use crate::language::*;
use crate::protocols::text::LATIN_1;

const CIRCUIT: &str = "PAS 0001-3-4";
const ONE_SOURCE: &str = "PAS 0001-3-4; known from one decoder";

const fn code(value: u64) -> Row {
    fixed("lsdu_code", 8, value, CIRCUIT)
}

const NUM_BLOCK: Row = number("num_block", 8, CIRCUIT).brief("block {}");
const PRIORITY: Row = include(&[reserved(4), number("transmit_priority", 4, CIRCUIT).brief("priority {}")]);

pub(super) const VOICE_CHANNEL: &[Table] = &[
    either_way("D_CHANNEL_FREE", CIRCUIT, &[code(0x00), reserved(16)]),
    either_way("D_FORCED_LISTENING", CIRCUIT, &[code(0x01), reserved(16)]),
    either_way("D_VOICE_STUFFING", CIRCUIT, &[code(0x02), NUM_BLOCK, PRIORITY]),
    either_way("D_START_SPEECH", CIRCUIT, &[code(0x03), NUM_BLOCK, PRIORITY]),
    either_way("D_VOICE_STUFFING_2", CIRCUIT, &[code(0x04), reserved(16)]),
    either_way("U_START_SPEECH", CIRCUIT, &[code(0x10), reserved(8), PRIORITY]),
    either_way("U_END_SPEECH_1", CIRCUIT, &[code(0x11), reserved(16)]),
    either_way("U_END_SPEECH_2", CIRCUIT, &[code(0x12), reserved(16)]),
    either_way("U_END_SPEECH_3", CIRCUIT, &[code(0x13), reserved(16)]),
];

const SIGNATURE: Row = include(&[number("modifier_number", 4, CIRCUIT), number("signature", 4, CIRCUIT)]);
const FILLER: Row = either(&[reserved_as(32, 0xffff_ffff)], &[]);
const TALKER: Row = include(&[SIGNATURE, CALLER, FILLER]);
const ALIAS: Row = text("alias", Length::Exactly(72), Coding::Scheme(LATIN_1), CIRCUIT).brief("{}");

pub(super) const TALKING_PARTY: &[Table] = &[
    either_way("TP_ADDRESS", CIRCUIT, &[code(0x01), TALKER]),
    either_way("TP_ALIAS", CIRCUIT, &[code(0x02), SIGNATURE, ALIAS]),
    either_way(
        "AMBIENCE_LISTENING",
        "PAS 0001-3-4; in doubt: one decoder's guess",
        &[code(0x03), number("mode_and_priority", 8, CIRCUIT), ADDRESS, FILLER],
    ),
    either_way("TP_ADDRESS_CHIF", ONE_SOURCE, &[code(0x04), TALKER]),
    either_way("TP_ADDRESS_INHIB", ONE_SOURCE, &[code(0x05), TALKER]),
    either_way("TP_ADDRESS_CHIF_INHIB", ONE_SOURCE, &[code(0x06), TALKER]),
];
