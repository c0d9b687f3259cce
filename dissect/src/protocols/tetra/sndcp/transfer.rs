//! The PDUs that carry packets, and those that bring a radio to a packet data channel and back.

use super::compression::{DCOMP, PCOMP, UNCOMPRESSED};
use super::{ENDPOINT_IDENTIFIER, NSAPI, flag, pdu_type};
use crate::Pdu;
use crate::language::lookup::*;
use crate::language::*;

views! { Packet: Sndcp "SN-DATA" | "SN-UNITDATA"; }

const PACKET: Row = include(&[NSAPI, PCOMP, DCOMP, bits("n_pdu", REST, "28.4.5.21").about("the packet")]);

pub(super) const UNITDATA: Table = either_way("SN-UNITDATA", "28.4.4.14", &[pdu_type(4), PACKET]);

pub(super) const DATA: Table = either_way("SN-DATA", "28.4.4.4", &[pdu_type(5), PACKET]);

impl Pdu {
    /// The IPv4 or IPv6 datagram in an SN-DATA or SN-UNITDATA, unless its header or its data is compressed.
    pub fn ip_packet(&self) -> Option<Vec<u8>> {
        const VERSION_WIDTH: usize = 4;
        let sndcp = Packet::of(&self.tree)?;
        let packet = sndcp.bits().slice(find!(sndcp.n_pdu)?.range());
        let is_plain = [get!(sndcp.pcomp), get!(sndcp.dcomp)] == [Some(UNCOMPRESSED); 2];
        let is_ip = packet.len() >= 8 && matches!(packet.uint(0, VERSION_WIDTH), Some(4 | 6));
        (is_plain && is_ip).then(|| packet.as_bytes()[..packet.len() / 8].to_vec())
    }
}

pub(super) const TRANSMIT_REQUEST: Table = either_way(
    "SN-DATA-TRANSMIT-REQUEST",
    "28.4.4.5",
    &[
        pdu_type(6),
        NSAPI,
        LOGICAL_LINK_STATUS,
        ENHANCED_SERVICE,
        optional(&[ENDPOINT_IDENTIFIER, &[reserved(20)]], &[NSAPI_ADDITIONAL]),
    ],
);

pub(super) const TRANSMIT_RESPONSE: Table = downlink(
    "SN-DATA-TRANSMIT-RESPONSE",
    "28.4.4.6",
    &[
        pdu_type(7),
        NSAPI,
        number("accept_reject", 1, "28.4.5.1").values(&[is(0, "rejected"), is(1, "accepted")]).brief("{}"),
        when(
            "accept_reject",
            &[0],
            &[number("transmit_response_reject_cause", 8, "28.4.5.42")
                .values(&[
                    is(0, "undefined"),
                    is(1, "unknown NSAPI"),
                    is(2, "no resources"),
                    is(23, "peak throughput not available"),
                    is(25, "schedule not available"),
                    is(34, "service not available for now"),
                ])
                .brief("{}")],
        ),
        optional(&[ENDPOINT_IDENTIFIER], &[NSAPI_ADDITIONAL]),
    ],
);

pub(super) const END_OF_DATA: Table = either_way(
    "SN-END-OF-DATA",
    "28.4.4.9",
    &[
        pdu_type(8),
        flag("immediate_service_change", "28.4.5.13").brief_unless(0, "immediate service change"),
        optional(&[&[reserved(41)]], &[]),
    ],
);

pub(super) const RECONNECT: Table = uplink(
    "SN-RECONNECT",
    "28.4.4.13",
    &[
        pdu_type(9),
        DATA_TO_SEND,
        when("data_to_send", &[1], &[NSAPI]),
        ENHANCED_SERVICE,
        optional(
            &[ENDPOINT_IDENTIFIER, &[reserved(19)]],
            &[listed(5, &composite("nsapi_for_reconnection", "28.4.5.22b", &[NSAPI, DATA_TO_SEND, reserved(1)]))],
        ),
    ],
);

pub(super) const PAGE_REQUEST: Table = downlink(
    "SN-PAGE-REQUEST",
    "28.4.4.11",
    &[pdu_type(10), NSAPI, flag("reply_requested", "28.4.5.33"), optional(&[ENDPOINT_IDENTIFIER], &[])],
);

pub(super) const PAGE_RESPONSE: Table = uplink(
    "SN-PAGE-RESPONSE",
    "28.4.4.12",
    &[
        pdu_type(10),
        NSAPI,
        number("pd_service_status", 1, "28.4.5.29")
            .values(&[is(0, "not available for now"), is(1, "available")])
            .about("whether the radio can take packet data")
            .brief("{}"),
        LOGICAL_LINK_STATUS,
        ENHANCED_SERVICE,
        optional(&[ENDPOINT_IDENTIFIER, &[reserved(18)]], &[]),
    ],
);

const NSAPI_ADDITIONAL: Tagged = listed(4, &composite("nsapi_additional", "28.4.5.22a", &[NSAPI, reserved(2)]));

const DATA_TO_SEND: Row = flag("data_to_send", "28.4.5.8");

const LOGICAL_LINK_STATUS: Row = number("logical_link_status", 1, "28.4.5.16")
    .values(&[is(0, "advanced link not connected"), is(1, "advanced link connected")]);

const ENHANCED_SERVICE: Row = include(&[
    flag("enhanced_pi_4_dqpsk_service", "28.4.5.12").about("whether a resource request follows"),
    when("enhanced_pi_4_dqpsk_service", &[1], &[RESOURCE_REQUEST]),
]);

const fn timeslots(name: &'static str) -> Row {
    const SLOTS: &[Label] = &[is(0, "1 slot"), is(1, "2 slots"), is(2, "3 slots"), is(3, "4 slots")];
    number(name, 2, "28.4.5.34").values(SLOTS)
}

const RESOURCE_REQUEST: Row = composite(
    "resource_request",
    "28.4.5.34",
    &[
        number("connection_symmetry", 1, "28.4.5.34").values(&[is(0, "symmetric"), is(1, "asymmetric")]),
        number("data_transfer_throughput", 3, "28.4.5.34").values(&[
            is(0, "the network's minimum"),
            is(1, "1/32 of the maximum"),
            is(2, "1/16 of the maximum"),
            is(3, "1/8 of the maximum"),
            is(4, "1/4 of the maximum"),
            is(5, "1/2 of the maximum"),
            is(6, "unspecified"),
            is(7, "the maximum"),
        ]),
        timeslots("number_of_timeslots_on_uplink").about("on the downlink too, if the connection is symmetric"),
        when("connection_symmetry", &[1], &[timeslots("number_of_timeslots_on_downlink")]),
        timeslots("full_phase_modulation_capability"),
        reserved_as(2, 0b11),
    ],
);
