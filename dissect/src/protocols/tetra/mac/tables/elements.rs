//! Elements that the headers of both directions share, and what the procedures add to them.

use crate::Kind;
use crate::language::*;

pub(super) const NO_OR_YES: &[Label] = &[is(0, "no"), is(1, "yes")];
pub(super) const SUPPORTED: &[Label] = &[is(0, "not supported"), is(1, "supported")];

/// A bit that says whether an element follows.
pub(super) const fn flag(name: &'static str, clause: &'static str) -> Row {
    number(name, 1, clause)
}

pub(super) const fn pdu_type(value: u64) -> Row {
    fixed("mac_pdu_type", 2, value, "21.4.1")
}

pub(super) const fn pdu_subtype(value: u64) -> Row {
    fixed("mac_pdu_subtype", 1, value, "21.4.2.4")
}

pub(super) const SUPPLEMENTARY_SUBTYPE: Row = fixed("supplementary_mac_pdu_subtype", 1, 0, "21.4.1");
pub(super) const FILL_BIT_INDICATION: Row = flag("fill_bit_indication", "23.4.2.2");

pub(super) const fn length_indication(width: usize, clause: &'static str) -> Row {
    number("length_indication", width, clause).about("the length of the PDU, in octets on a π/4-DQPSK channel")
}

pub(super) const SSI: Row = ssi("ssi", "23.4.1.2");
pub(crate) const ENCRYPTED_SSI: Row =
    number("encrypted_ssi", 24, "EN 300 392-7 4.2.6").about("what stands in place of the SSI in an encrypted PDU");
pub(super) const USSI: Row = ssi("ussi", "23.4.1.2.5").about("the home SSI of a migrating radio");
pub(super) const SMI: Row = number("smi", 24, "23.4.1.2.4").about("the short management identity");
pub(super) const EVENT_LABEL: Row = number("event_label", 10, "23.4.1.2.3")
    .some_values(&[is(0, "withdrawn"), is(1023, "labels stay valid")])
    .about("a short stand-in for an address");

/// The amounts in which uplink capacity is asked for and granted, but for the three codes that differ by element.
macro_rules! amounts {
    ($first:expr, $($last:expr),*) => {
        &[
            is(0, $first), is(1, "1 slot"), is(2, "2 slots"), is(3, "3 slots"), is(4, "4 slots"), is(5, "5 slots"),
            is(6, "6 slots"), is(7, "8 slots"), is(8, "10 slots"), is(9, "13 slots"), is(10, "17 slots"),
            is(11, "24 slots"), is(12, "34 slots"), is(13, "51 slots"), $($last),*
        ]
    };
}

pub(crate) const CAPACITIES: &[Label] = amounts!("1 subslot", is(14, "68 slots"));
pub(super) const REQUIREMENTS: &[Label] = amounts!("1 subslot", is(14, "68 slots"), is(15, "more than 68 slots"));
pub(super) const BLOCK_REQUIREMENTS: &[Label] = amounts!("1 subslot", is(14, "68 or more slots"), is(15, "nothing"));

pub(super) const BASIC_SLOT_GRANTING: Row = composite(
    "basic_slot_granting",
    "21.5.6",
    &[
        number("capacity_allocation", 4, "21.5.6")
            .values(amounts!("first subslot", is(14, "68 slots"), is(15, "second subslot")))
            .brief_if_bare("grant {}"),
        number("granting_delay", 4, "21.5.6")
            .some_values(&[is(0, "next opportunity"), is(14, "in frame 18"), is(15, "wait for another grant")])
            .about("the uplink slots of the channel that pass before the granted ones"),
    ],
);

pub(super) const MULTIPLE_SLOT_GRANTING: Row = composite(
    "multiple_slot_granting",
    "21.5.7",
    &[
        number("number_of_slot_granting_sets", 3, "21.5.7").some_values(&[is(0, Labels::RESERVED)]),
        when("number_of_slot_granting_sets", &[0], &[STOP]),
        repeat(
            Count::By("number_of_slot_granting_sets"),
            &composite(
                "slot_granting_set",
                "21.5.7",
                &[
                    BASIC_SLOT_GRANTING,
                    number("implicit_repeat_count", 4, "21.5.7").values(&[is(0, "none"), span(1, 10, "repeated")]),
                ],
            ),
        ),
    ],
);

pub(super) const POWER_CONTROL: Row = number("power_control", 4, "21.5.3")
    .values(&[
        is(0, "no change"),
        is(1, "up 1 step"),
        is(2, "up 2 steps"),
        is(3, "up 3 steps"),
        is(4, "up 4 steps"),
        is(5, "up 5 steps"),
        is(6, "up 6 steps"),
        is(7, "maximum path delay exceeded"),
        is(8, "back to open loop"),
        is(9, "down 1 step"),
        is(10, "down 2 steps"),
        is(11, "down 3 steps"),
        is(12, "down 4 steps"),
        is(13, "down 5 steps"),
        is(14, "down 6 steps"),
        is(15, "radio uplink failure"),
    ])
    .brief_unless(0, "power control: {}");

/// A map of four bits, whose highest is timeslot 1.
macro_rules! timeslots {
    ($($none:expr)?) => {
        &[
            $(is(0, $none),)? is(1, "timeslot 4"), is(2, "timeslot 3"), is(3, "timeslots 3+4"), is(4, "timeslot 2"),
            is(5, "timeslots 2+4"), is(6, "timeslots 2+3"), is(7, "timeslots 2+3+4"), is(8, "timeslot 1"),
            is(9, "timeslots 1+4"), is(10, "timeslots 1+3"), is(11, "timeslots 1+3+4"), is(12, "timeslots 1+2"),
            is(13, "timeslots 1+2+4"), is(14, "timeslots 1+2+3"), is(15, "all timeslots"),
        ]
    };
}
pub(super) use timeslots;

pub(crate) const TM_SDU: Row =
    annotation("tm_sdu", Kind::Bits, "content that is not dissected: a fragment, or encrypted or user data");
pub(crate) const FILL_BITS: Row = reserved(0).renamed("fill_bits");
pub(crate) const ENCRYPTED: Row =
    annotation("encrypted", Kind::Flag, "the content is encrypted on the air interface").brief("encrypted");
pub(crate) const DECRYPTED: Row =
    annotation("decrypted", Kind::Flag, "the content was encrypted on the air interface, and a key has opened it");
pub(crate) const FRAGMENTS: Row = annotation("fragments", Kind::Uint, "how many MAC PDUs the message came in");

/// Ends every header that a TM-SDU may follow.
pub(super) const CONTENT: Row = include(&[TM_SDU, ENCRYPTED, DECRYPTED, FRAGMENTS]);
