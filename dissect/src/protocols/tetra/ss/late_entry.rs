//! Late entry as the 1996 draft of ETS 300 392-12-14 codes it, with a 4-bit action type in the header.
//!
//! INFORM1 to INFORM4 are no SS PDUs but a D-SETUP with a notification indicator.

use super::elements::{ANY_ADDRESS, party};
use crate::language::*;
use crate::protocols::tetra::cmce::CALL_IDENTIFIER;

pub(super) const DRAFT_PDUS: &[Table] = &[DEFINE, DEFINE_ACK, INFORM2_ACK, INFORM3_ACK, INTERROGATE, INTERROGATE_ACK];

const SS_TYPE: Row =
    fixed("ss_type", 6, 24, "ETS 300 392-12-14 5.5").some_values(&[is(24, "late entry (1996 draft)")]).brief("{}");

const DEFINITION: u64 = 3;
const INTERROGATION: u64 = 5;
const OPERATION: u64 = 9;

const ACTIONS: &[Label] =
    &[is(DEFINITION, "definition"), is(INTERROGATION, "interrogation"), is(OPERATION, "operation")];

const fn action(value: u64) -> Row {
    fixed("action_type", 4, value, "ETS 300 392-12-14 5.5.11.1").some_values(ACTIONS)
}

/// The draft does not say whether a last O-bit or M-bit stands where no element could follow it; one zero may.
const CLOSING_BIT: Row = if_bits_left(1, &[within(Length::Exactly(1), &[PADDING])]);

/// A subscriber type, and as many parties as it says.
macro_rules! subscribers {
    ($subscriber_type:literal, $party:expr) => {
        include(&[
            number($subscriber_type, 4, "ETS 300 392-12-14 5.5.12.1").values(&[
                is(0, "one subscriber"),
                is(1, "a range"),
                span(2, 10, "a list of so many"),
            ]),
            when($subscriber_type, &[0], &[repeat(Count::Times(1), &$party)]),
            when($subscriber_type, &[1], &[repeat(Count::Times(2), &$party)]),
            unless($subscriber_type, &[0, 1], &[repeat(Count::By($subscriber_type), &$party)]),
        ])
    };
}

const DEFINED_PARTIES: Row = subscribers!("defined_subscriber_type", party("defined_party", ANY_ADDRESS));

const DEFINE: Table = uplink(
    "DEFINE",
    "ETS 300 392-12-14 5.5.1",
    &[SS_TYPE, action(DEFINITION), DEFINED_PARTIES, LE_TYPE, OPTIONS, CLOSING_BIT],
);

const DEFINE_ACK: Table = downlink(
    "DEFINE-ACK",
    "ETS 300 392-12-14 5.5.2",
    &[SS_TYPE, action(DEFINITION), DEFINED_PARTIES, RESULT, CLOSING_BIT],
);

const INFORM2_ACK: Table = uplink(
    "INFORM2-ACK",
    "ETS 300 392-12-14 5.5.5",
    &[SS_TYPE, action(OPERATION), answer_to(0), CALL_IDENTIFIER, CLOSING_BIT],
);

const INFORM3_ACK: Table = uplink(
    "INFORM3-ACK",
    "ETS 300 392-12-14 5.5.7",
    &[SS_TYPE, action(OPERATION), answer_to(1), CALL_IDENTIFIER, CLOSING_BIT],
);

const INTERROGATE: Table = uplink(
    "INTERROGATE",
    "ETS 300 392-12-14 5.5.9",
    &[
        SS_TYPE,
        action(INTERROGATION),
        subscribers!("interrogated_subscriber_type", party("interrogated_party", ANY_ADDRESS)),
        CLOSING_BIT,
    ],
);

const INTERROGATE_ACK: Table = downlink(
    "INTERROGATE-ACK",
    "ETS 300 392-12-14 5.5.10",
    &[
        SS_TYPE,
        action(INTERROGATION),
        subscribers!("interrogated_subscriber_type", party("interrogated_party", ANY_ADDRESS)),
        RESULT.renamed("result_for_interrogation"),
        when("result_for_interrogation", &[ACCEPTED], &[LE_TYPE]),
        OPTIONS,
        CLOSING_BIT,
    ],
);

const ANSWERS: &[Label] = &[is(0, "late entry acknowledgement"), is(1, "late entry paging")];

const fn answer_to(le_type: u64) -> Row {
    fixed("le_type_for_acknowledgement_response", 1, le_type, "ETS 300 392-12-14 5.5.13.2").some_values(ANSWERS)
}

const LE_TYPE: Row = number("le_type", 1, "ETS 300 392-12-14 5.5.13.4")
    .values(&[is(0, "paging"), is(1, "no paging")])
    .about("whether the group's calls page for late entrants")
    .brief("{}");

const OPTIONS: Row = optional_type2(&[
    &[number("le_used_over_isi", 1, "ETS 300 392-12-14 5.5.1").about("late entry across the inter-system interface")],
    &[number("basic_service_type", 1, "ETS 300 392-12-14 5.5.11.2").values(&[is(0, "speech"), is(1, "data")])],
    &[number("repetition_rate", 2, "ETS 300 392-12-14 5.5.13.7").values(&[
        is(0, "any"),
        is(1, "low"),
        is(2, "normal"),
        is(3, "high"),
    ])],
]);

const ACCEPTED: u64 = 0;

const RESULT: Row = number("result_for_definition", 3, "ETS 300 392-12-14 5.5.13.8")
    .values(&[
        is(ACCEPTED, "accepted"),
        is(1, "rejected"),
        is(2, "user not authorized"),
        is(3, "unknown TETRA identity"),
        is(4, "parameters not valid"),
        is(5, "insufficient information"),
        is(6, "invalid basic service"),
    ])
    .brief("{}");
