//! The type 3 elements, with the identifiers of clause 14.8.48, and the frames around supplementary service PDUs.

use super::parties;
use crate::language::*;
use crate::protocols::tetra::identity::{EXTERNAL_DIGITS, MCC, MNC, mni};
use crate::protocols::tetra::ss::SS;

const DTMF_TYPE: Row = number("dtmf_type", 3, "14.8.19b")
    .values(&[is(0, "tone start"), is(1, "tone end"), is(2, "not supported"), is(3, "not subscribed")])
    .brief_unless(0, "DTMF {}");

const DTMF_DIGITS: Row = text("dtmf_digits", REST, Coding::Digits("0123456789*#ABCD"), "14.8.19a").brief("DTMF {}");

const TODAYS_DTMF: &[Row] = &[DTMF_TYPE, when("dtmf_type", &[0], &[DTMF_DIGITS])];

/// Edition 1 sent the digits alone, which shows in the element's length (clause 14.8.19b). What fits neither form is
/// read as today's.
pub(super) const DTMF: Tagged =
    tagged(1, &composite("dtmf", "14.8.19", &[either(TODAYS_DTMF, &[either(&[DTMF_DIGITS], TODAYS_DTMF)])]));

pub(super) const EXTERNAL_SUBSCRIBER_NUMBER: Tagged =
    tagged(2, &text("external_subscriber_number", REST, EXTERNAL_DIGITS, "14.8.20").brief("number {}"));

const FACILITY_IDENTIFIER: u64 = 3;

const fn ss_pdu(length: Length) -> Row {
    payload("ss_pdu", length, &SS, "EN 300 392-9 8").about("a supplementary service PDU, dissected in ss.pdus")
}

const OTHER_NETWORK: u64 = 3;

const fn routeing(destinations: &'static [Label], clause: &'static str) -> Row {
    number("routeing", 2, clause).values(destinations).about("the network that is to act on it")
}

const ROUTEING_MNI: Row = when("routeing", &[OTHER_NETWORK], &[mni("mni", "EN 300 392-9 7.2.1")]);

pub(super) const DOWNLINK_FACILITY: Tagged =
    tagged(FACILITY_IDENTIFIER, &composite("facility", "EN 300 392-9 7.2.1", &[ss_pdu(REST)])).repeatable();

const CALL_RELATED_ROUTEING: Row = routeing(
    &[
        is(0, "this network"),
        is(1, "the network at the other end"),
        is(2, "the called party's home network"),
        is(OTHER_NETWORK, "the network named"),
    ],
    "EN 300 392-9 7.2.1",
);

pub(super) const UPLINK_FACILITY: Tagged = tagged(
    FACILITY_IDENTIFIER,
    &composite("facility", "EN 300 392-9 7.2.1", &[CALL_RELATED_ROUTEING, ROUTEING_MNI, ss_pdu(REST)]),
)
.repeatable();

/// What U-FACILITY has before [`FACILITY_LIST`].
pub(super) const CALL_UNRELATED_ROUTEING: Row = include(&[
    routeing(
        &[is(0, "this network"), is(1, "the sender's home network"), is(OTHER_NETWORK, "the network named")],
        "EN 300 392-9 7.3",
    ),
    ROUTEING_MNI,
]);

/// The body of D-FACILITY and U-FACILITY.
pub(super) const FACILITY_LIST: Row = include(&[
    number("number_of_ss_pdus", 4, "EN 300 392-9 7.3"),
    repeat(
        Count::By("number_of_ss_pdus"),
        &composite(
            "facility",
            "EN 300 392-9 7.3",
            &[number("length_indicator", 11, "EN 300 392-9 7.3").about("in bits"), ss_pdu(bits_by("length_indicator"))],
        ),
    ),
    optional(&[], &[PROPRIETARY]),
]);

const TSI_WIDTH: usize = 48;
const TSI_ADDRESS: Row = composite("tsi_address", "14.8.31", &[MCC, MNC, ssi("ssi", "14.8.31")]);

pub(super) const POLL_RESPONSE_ADDRESSES: Tagged = tagged(
    4,
    &composite("poll_response_addresses", "14.8.31", &[repeat(Count::WhileBitsLeft(TSI_WIDTH), &TSI_ADDRESS)]),
);

pub(super) const TEMPORARY_ADDRESS: Tagged = tagged(5, &parties::TEMPORARY_ADDRESS);

pub(super) const DM_MS_ADDRESS: Tagged = tagged(
    6,
    &bits("dm_ms_address", REST, "14.8.18a").about("the radio behind a direct mode gateway, coded by EN 300 396-5"),
);

pub(super) const PROPRIETARY: Tagged = tagged(
    15,
    &composite(
        "proprietary",
        "14.8.35",
        &[number("proprietary_element_owner", 8, "14.8.35"), bits("proprietary_information", REST, "14.8.35")],
    ),
);
