//! The advanced link's data and acknowledgements (clause 21.2.3), original and extended.

use super::basic::{n_r, n_s};
use super::feedback::{CHANNEL_METRIC_TYPE, FEEDBACK};
use super::setup::LINK_NUMBER;
use super::{CHECKED_TL_SDU, TL_SDU, pdu_type};
use crate::Kind;
use crate::language::*;

pub(super) const SEGMENTS: Row = annotation("segments", Kind::Uint, "how many segments the message came in");
pub(super) const MISSING_SEGMENTS: Row =
    annotation("missing_segments", Kind::Uint, "how many single segments a selective acknowledgement asks for")
        .brief("asks for {} segments");

const DATA: Row = pdu_type(9);
const UDATA: Row = pdu_type(10);
const ACK: Row = pdu_type(11);
const EXTENDED: Row = pdu_type(13);

const fn subtype(value: u64) -> Row {
    fixed("supplementary_llc_pdu_subtype", 2, value, "21.2.1")
}

const fn last(value: u64) -> Row {
    fixed("final", 1, value, "21.2.3.2").about("1 in the last segment of a message")
}

const fn ar(value: u64) -> Row {
    fixed("ar", 1, value, "21.2.3.2").about("1 if an acknowledgement is wanted at once")
}

const fn ready(value: u64) -> Row {
    fixed("flow_control", 1, value, "21.2.3.1").values(const { &[is(0, "not ready"), is(1, "ready")] })
}

const fn message(width: usize) -> Row {
    n_s(width, "21.2.3.3").brief("SDU {}")
}

const S_S: Row = number("s_s", 8, "21.2.3.3").about("S(S), the number of the segment").brief("segment {}");
const NUMBERS: Row = include(&[message(3), S_S]);
const X_NUMBERS: Row = include(&[LINK_NUMBER, message(5), S_S]);
const U_NUMBERS: Row = include(&[message(8), S_S]);
const X_U_NUMBERS: Row = include(&[LINK_NUMBER, U_NUMBERS]);

const SEGMENT: Row = bits("segment", REST, "21.3.2").about("a part of a message, or of its frame check sequence");

// A last segment that is also the first holds a whole message.
const LAST_SEGMENT: Row = include(&[when("s_s", &[0], &[CHECKED_TL_SDU]), unless("s_s", &[0], &[SEGMENT])]);
const X_LAST_SEGMENT: Row = include(&[
    number("fcs_flag", 1, "21.2.3.2a").values(&[is(0, "no FCS"), is(1, "FCS used")]),
    when("fcs_flag", &[0], &[when("s_s", &[0], &[TL_SDU]), unless("s_s", &[0], &[SEGMENT])]),
    when("fcs_flag", &[1], &[LAST_SEGMENT]),
]);

pub(super) const AL_DATA: Table = either_way("AL-DATA", "21.2.3.3", &[DATA, last(0), ar(0), NUMBERS, SEGMENT]);
pub(super) const AL_DATA_AR: Table = either_way("AL-DATA-AR", "21.2.3.3", &[DATA, last(0), ar(1), NUMBERS, SEGMENT]);
pub(super) const AL_FINAL: Table = either_way("AL-FINAL", "21.2.3.2", &[DATA, last(1), ar(0), NUMBERS, LAST_SEGMENT]);
pub(super) const AL_FINAL_AR: Table =
    either_way("AL-FINAL-AR", "21.2.3.2", &[DATA, last(1), ar(1), NUMBERS, LAST_SEGMENT]);
pub(super) const AL_UDATA: Table = either_way("AL-UDATA", "21.2.3.6", &[UDATA, last(0), U_NUMBERS, SEGMENT]);
pub(super) const AL_UFINAL: Table = either_way("AL-UFINAL", "21.2.3.7", &[UDATA, last(1), U_NUMBERS, LAST_SEGMENT]);

pub(super) const AL_X_DATA: Table =
    either_way("AL-X-DATA", "21.2.3.3a", &[EXTENDED, subtype(0), last(0), ar(0), X_NUMBERS, SEGMENT]);
pub(super) const AL_X_DATA_AR: Table =
    either_way("AL-X-DATA-AR", "21.2.3.3a", &[EXTENDED, subtype(0), last(0), ar(1), X_NUMBERS, SEGMENT]);
pub(super) const AL_X_FINAL: Table =
    either_way("AL-X-FINAL", "21.2.3.2a", &[EXTENDED, subtype(0), last(1), ar(0), X_NUMBERS, X_LAST_SEGMENT]);
pub(super) const AL_X_FINAL_AR: Table =
    either_way("AL-X-FINAL-AR", "21.2.3.2a", &[EXTENDED, subtype(0), last(1), ar(1), X_NUMBERS, X_LAST_SEGMENT]);
pub(super) const AL_X_UDATA: Table =
    either_way("AL-X-UDATA", "21.2.3.6a", &[EXTENDED, subtype(1), last(0), X_U_NUMBERS, SEGMENT]);
pub(super) const AL_X_UFINAL: Table =
    either_way("AL-X-UFINAL", "21.2.3.7a", &[EXTENDED, subtype(1), last(1), X_U_NUMBERS, X_LAST_SEGMENT]);

/// The acknowledgement length that confirms a whole message.
pub(super) const RECEIVED: u64 = 0;
const REPEAT: u64 = 63;
/// Above this, S(R) is a statement and not a segment's number.
pub(super) const HIGHEST_SEGMENT: u64 = 249;

const ACKNOWLEDGEMENT_LENGTH: Row = number("acknowledgement_length", 6, "21.2.3.1")
    .some_values(&[is(RECEIVED, "SDU received"), is(REPEAT, "repeat the SDU")])
    .about("how many segments the block reports on");
const S_R: Row = number("s_r", 8, "21.2.3.1").about("S(R), the first segment that is missing");
const BIT_MAP: Row =
    bits("acknowledgement_bit_map", Length::Counted { by: "acknowledgement_length", plus: -1, unit: 1 }, "21.2.3.1")
        .about("for each segment after S(R), whether it was received");

const BLOCK: Row = composite(
    "acknowledgement_block",
    "21.2.3.1",
    &[
        n_r(3, "21.2.3.1").brief("SDU {}"),
        ACKNOWLEDGEMENT_LENGTH,
        unless(
            "acknowledgement_length",
            &[RECEIVED, REPEAT],
            &[S_R.some_values(&[is(250, "rest of SDU received"), span(251, 255, Labels::RESERVED)]), BIT_MAP],
        ),
    ],
);

const X_S_R: Row = S_R.some_values(&[
    is(250, "rest of SDU received"),
    is(251, "rest of SDU not received"),
    is(252, "all earlier SDUs received"),
    span(253, 255, Labels::RESERVED),
]);

const X_BLOCK: Row = composite(
    "acknowledgement_block",
    "21.2.3.1a",
    &[
        n_r(5, "21.2.3.1a").brief("SDU {}"),
        ACKNOWLEDGEMENT_LENGTH,
        unless("acknowledgement_length", &[RECEIVED, REPEAT], &[X_S_R, BIT_MAP]),
    ],
);

const BLOCKS: Row = repeat(Count::WhileBitsLeft(1), &BLOCK);

const X_REPORT: Row = include(&[
    LINK_NUMBER,
    number("link_feedback_information_flag", 1, "21.2.3.1a"),
    when(
        "link_feedback_information_flag",
        &[1],
        &[composite(
            "link_feedback_information",
            "21.2.3.1a",
            &[CHANNEL_METRIC_TYPE, FEEDBACK, unless("channel_metric_type", &[0, 1], &[reserved(10)])],
        )],
    ),
    repeat(Count::WhileBitsLeft(1), &X_BLOCK),
]);

pub(super) const AL_ACK: Table = either_way("AL-ACK", "21.2.3.1", &[ACK, ready(1), BLOCKS]);
pub(super) const AL_RNR: Table = either_way("AL-RNR", "21.2.3.1", &[ACK, ready(0), BLOCKS]);
pub(super) const AL_X_ACK: Table = either_way("AL-X-ACK", "21.2.3.1a", &[EXTENDED, subtype(2), ready(1), X_REPORT]);
pub(super) const AL_X_RNR: Table = either_way("AL-X-RNR", "21.2.3.1a", &[EXTENDED, subtype(2), ready(0), X_REPORT]);
