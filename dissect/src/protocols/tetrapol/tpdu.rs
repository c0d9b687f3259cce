//! The transport layer: datagrams in UI frames, and connections in I frames.

use super::tsdu::TSDU;
use crate::language::*;
use crate::{Kind, Layer};

const TRANSPORT: &str = "PAS 0001-3-3";
const ONE_SOURCE: &str = "PAS 0001-3-3; known from one decoder";

pub(super) const SEGMENTS: Row = annotation("segments", Kind::Uint, "the segments that were joined into the message");

const SEG: Row = number("seg", 1, TRANSPORT).about("1 if more segments follow");
const LENGTH: Row = number("length", 8, TRANSPORT).about("the octets of data");
const TSAP: Row = number("tsap", 4, TRANSPORT).about("the service access point");
const OPEN_SEGMENT: Row = bits("segment", REST, TRANSPORT);
const COUNTED_TSDU: Row = carries(&TSDU, octets_by("length"));
const SHORT_TSDU: Row = carries(&TSDU, Length::Exactly(16));
const LAST_TSDU: Row = carries(&TSDU, REST);
const MESSAGE: Row = include(&[LENGTH, COUNTED_TSDU]);

const END: Row = include(&[super::hdlc::SURPLUS, SEGMENTS]);

const DATAGRAM_HEADER: Row = include(&[SEG, number("priority", 2, TRANSPORT), TSAP]);

/// A block of one frame has room for two octets and no length.
const WHOLE: Table =
    either_way("DU", TRANSPORT, &[fixed("ext", 1, 0, TRANSPORT), DATAGRAM_HEADER, either(&[SHORT_TSDU], &[MESSAGE])]);

const PART: Table = either_way(
    "DU_SEGMENT",
    ONE_SOURCE,
    &[
        fixed("ext", 1, 1, TRANSPORT),
        DATAGRAM_HEADER,
        reserved_as(1, 1),
        number("reference", 7, TRANSPORT).about("tells the segmented datagrams for one address apart"),
        reserved(2),
        number("segment_number", 6, TRANSPORT).brief("segment {}"),
        when("seg", &[1], &[OPEN_SEGMENT]),
        when("seg", &[0], &[LENGTH, bits("segment", octets_by("length"), TRANSPORT)]),
    ],
);

pub(crate) static DATAGRAM: Protocol = Protocol { layer: Layer::Tpdu, rows: &[one_of("pdu", &[WHOLE, PART]), END] };

pub(super) const DISCONNECTION: u64 = 15;

const NETWORK_REFERENCE: Row = number("network_reference", 4, TRANSPORT)
    .some_values(&[is(DISCONNECTION, "disconnection")])
    .about("the network's number for the connection");
const TERMINAL_REFERENCE: Row =
    number("terminal_reference", 4, TRANSPORT).about("the terminal's number for the connection");
const QOS: Row = number("quality_of_service", 3, TRANSPORT);

/// What follows the header, with `$last` as the data of a TPDU that is not followed by more.
macro_rules! data {
    ($($last:expr),*) => {
        include(&[
            when("network_reference", &[DISCONNECTION], &[number("reason", 8, TRANSPORT).brief("reason {}")]),
            unless(
                "network_reference",
                &[DISCONNECTION],
                &[when("seg", &[1], &[OPEN_SEGMENT]), when("seg", &[0], &[when("d", &[1], &[$($last),*])])],
            ),
        ])
    };
}

const DATA: Row = data!(MESSAGE);
const REQUEST: Row =
    data!(LENGTH, within(octets_by("length"), &[number("references_and_priority", 16, TRANSPORT), LAST_TSDU]));
const CONFIRMATION: Row = data!(LENGTH, bits("confirmation", octets_by("length"), TRANSPORT));

const fn code(value: u64) -> Row {
    fixed("code", 2, value, TRANSPORT)
}

const fn subcode(value: u64) -> Row {
    fixed("subcode", 3, value, TRANSPORT)
}

const ON_CONNECTION: Row = include(&[NETWORK_REFERENCE, TERMINAL_REFERENCE, DATA]);

const CONNECTED_PDUS: &[Table] = &[
    either_way("DT", TRANSPORT, &[code(3), subcode(3), ON_CONNECTION]),
    either_way("DTE", TRANSPORT, &[code(3), subcode(4), ON_CONNECTION]),
    either_way("CR", ONE_SOURCE, &[code(0), QOS, NETWORK_REFERENCE, TSAP, REQUEST]),
    either_way("CC", ONE_SOURCE, &[code(1), QOS, NETWORK_REFERENCE, TERMINAL_REFERENCE, CONFIRMATION]),
    either_way("FCR", ONE_SOURCE, &[code(2), QOS, NETWORK_REFERENCE, TSAP, DATA]),
    either_way("DR", ONE_SOURCE, &[code(3), subcode(0), ON_CONNECTION]),
    either_way("FDR", ONE_SOURCE, &[code(3), subcode(1), ON_CONNECTION]),
    either_way("DC", ONE_SOURCE, &[code(3), subcode(2), ON_CONNECTION]),
];

pub(crate) static CONNECTED: Protocol = Protocol {
    layer: Layer::Tpdu,
    rows: &[reserved(1), SEG, number("d", 1, TRANSPORT).about("1 if data follows"), one_of("pdu", CONNECTED_PDUS), END],
};
