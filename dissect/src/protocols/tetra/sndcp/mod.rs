//! Packet data: the subnetwork dependent convergence protocol (clause 28.4).

mod address;
mod compression;
mod context;
mod context_elements;
mod priority;
mod qos;
#[cfg(test)]
mod tests;
mod transfer;

pub(crate) use address::{ipv4_text, ipv6_text};

use crate::Layer;
use crate::language::*;

pub(crate) static SNDCP: Protocol = Protocol {
    layer: Layer::Sndcp,
    rows: &[one_of(
        "pdu",
        &[
            transfer::DATA,
            transfer::UNITDATA,
            transfer::TRANSMIT_REQUEST,
            transfer::TRANSMIT_RESPONSE,
            transfer::END_OF_DATA,
            transfer::RECONNECT,
            transfer::PAGE_REQUEST,
            transfer::PAGE_RESPONSE,
            context::ACTIVATE_DEMAND,
            context::ACTIVATE_ACCEPT,
            context::ACTIVATE_REJECT,
            context::DEACTIVATE_DEMAND,
            context::DEACTIVATE_ACCEPT,
            context::MODIFY_REQUEST,
            context::MODIFY_RESPONSE,
            context::MODIFY_AVAILABILITY,
            context::MODIFY_USAGE,
            priority::REQUEST,
            priority::ACKNOWLEDGEMENT,
            priority::INFORMATION,
            NOT_SUPPORTED,
        ],
    )],
};

const NOT_SUPPORTED: Table = either_way(
    "SN-NOT-SUPPORTED",
    "28.4.4.10",
    &[
        pdu_type(11),
        number("not_supported_sn_pdu_type", 4, "28.4.5.20")
            .values(&[
                is(0, "context activation"),
                is(1, "context deactivation accept"),
                is(2, "context deactivation demand"),
                is(3, "context activation reject"),
                is(4, "unitdata"),
                is(5, "data"),
                is(6, "transmit request"),
                is(7, "transmit response"),
                is(8, "end of data"),
                is(9, "reconnect"),
                is(10, "page"),
                is(12, "data priority"),
                is(13, "modify"),
            ])
            .brief("{}"),
        NO_OPTIONS,
    ],
);

const fn pdu_type(value: u64) -> Row {
    fixed("sn_pdu_type", 4, value, "28.4.5.38")
}

/// The O-bit of a PDU for which no optional element is defined yet.
const NO_OPTIONS: Row = optional(&[], &[]);

const NSAPI: Row = number("nsapi", 4, "28.4.5.22")
    .some_values(&[is(0, Labels::RESERVED), is(15, Labels::RESERVED)])
    .about("which of a radio's PDP contexts")
    .brief("NSAPI {#}");

const ENDPOINT_IDENTIFIER: &[Row] = &[number("sndcp_network_endpoint_identifier", 16, "28.4.5.37")];

const fn flag(name: &'static str, clause: &'static str) -> Row {
    number(name, 1, clause).values(const { &[is(0, "no"), is(1, "yes")] })
}

const fn scaled(name: &'static str, of: &'static str, segments: &'static [Segment], clause: &'static str) -> Row {
    derived(name, Derivation::Scaled { of, segments }, clause)
}

/// The values from `first` on stand for these quantities.
const fn listed_from<const N: usize>(first: u64, quantities: [f64; N]) -> [Segment; N] {
    let mut segments = [linear(0, 0, 0.0, 0.0); N];
    let mut index = 0;
    while index < N {
        let value = first + index as u64;
        segments[index] = linear(value, value, 0.0, quantities[index]);
        index += 1;
    }
    segments
}
