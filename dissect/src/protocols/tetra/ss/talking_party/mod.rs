//! Talking party identification (EN 300 392-12-3 clause 5.2.1).

mod activation;

use self::activation::{REQUEST_AND_END, STATE_AND_END};
use super::elements::*;
use super::{ACTION_NOT_SUPPORTED, END, ISI_PROBLEM, NOT_SUPPORTED, pdu_type};
use crate::language::*;
use crate::protocols::tetra::cmce::TX_DEMAND_PRIORITY;

pub(super) const PDUS: &[Table] = &[
    INFORM,
    NOT_SUPPORTED,
    ACTION_NOT_SUPPORTED,
    ISI_PROBLEM,
    ACTIVATE,
    ACTIVATE_ACK,
    DEFINE,
    DEFINE_ACK,
    INTERROGATE,
    INTERROGATE_ACK,
    INTERROGATE_BY_NAME,
    INTERROGATE_BY_NAME_ACK,
    // These five pass between networks.
    either_way("NAME-REQ", "EN 300 392-12-3 5.2.1.10", &[pdu_type(13), END]),
    either_way("NAME-ACK", "EN 300 392-12-3 5.2.1.11", &[pdu_type(14), MNEMONIC_NAME, END]),
    either_way("NAME-REQ-BIS", "EN 300 392-12-3 5.2.1.12", &[pdu_type(18), END]),
    either_way("TX-PRIORITY-REQUEST", "EN 300 392-12-3 5.2.1.13", &[pdu_type(15), END]),
    either_way("TX-DEMAND-PRIORITY", "EN 300 392-12-3 5.2.1.14", &[pdu_type(16), END]),
];

/// The mask of a range has a bit for each identity in it, which no field counts.
const MASK: Row = include(&[
    number("multiple_user_mask_present", 1, "EN 300 392-9 8.3.2").values(&[is(0, "absent"), is(1, "present")]),
    when(
        "multiple_user_mask_present",
        &[1],
        &[
            when("range_type", &[RANGE], &[STOP]),
            bits("multiple_user_mask", bits_by("range_type"), "EN 300 392-9 8.3.2")
                .about("the users to whom the answer applies; the last bit is the first user"),
        ],
    ),
]);

const FAILED: &[u64] = &[0];
const SUCCEEDED: &[u64] = &[1];
const RESULTS: &[Label] = &[is(0, "failed"), is(1, "succeeded")];

const fn result(name: &'static str, clause: &'static str) -> Row {
    number(name, 1, clause).values(RESULTS).brief("{}")
}

const fn failure_cause(name: &'static str, causes: &'static [Label], clause: &'static str) -> Row {
    number(name, 3, clause).values(causes).brief("{}")
}

const REJECTED: Label = is(0, "rejected");
const NOT_AUTHORIZED: Label = is(1, "user not authorized");
const NO_RANGES: Label = is(2, "range not supported");
const UNKNOWN_IDENTITY: Label = is(4, "unknown TETRA identity");
const INVALID_CONTENTS: Label = is(5, "invalid PDU contents");
const UNKNOWN_CODING: Label = is(6, "text coding not supported");
const NAME_TOO_LONG: Label = is(7, "more than 15 characters");

const INFORM: Table = downlink(
    "INFORM",
    "EN 300 392-12-3 5.2.1.5",
    &[
        pdu_type(17),
        number("ss_clir_invoked", 1, "EN 300 392-12-3 5.2.2.21")
            .values(&[is(0, "identity may be shown"), is(1, "identity withheld")])
            .about("whether the talking party restricts the presentation of its identity")
            .brief_unless(0, "{}"),
        when("ss_clir_invoked", &[0], &[MNEMONIC_NAME]),
        optional(&[&[party("talking_sending_party", FULL_ADDRESS)], &[TX_DEMAND_PRIORITY], EXTERNAL_NUMBER], &[]),
    ],
);

const ACTIVATE: Table = uplink(
    "ACTIVATE",
    "EN 300 392-12-3 5.2.1.1",
    &[pdu_type(5), list_or_range!(party("activated_party", ANY_ADDRESS)), REQUEST_AND_END],
);

/// This one takes the generic causes, whose numbers differ from those of the service's other PDUs.
const ACTIVATION_FAILURE_CAUSE: Row = failure_cause(
    "activation_failure_cause",
    &[
        REJECTED,
        NOT_AUTHORIZED,
        is(2, UNKNOWN_IDENTITY.text),
        is(3, NO_RANGES.text),
        is(4, INVALID_CONTENTS.text),
        is(5, "service not subscribed"),
    ],
    "EN 300 392-9 8.4.5",
);

const ACTIVATE_ACK: Table = downlink(
    "ACTIVATE-ACK",
    "EN 300 392-12-3 5.2.1.2",
    &[
        pdu_type(6),
        list_or_range!(party("activated_party", FULL_ADDRESS)),
        MASK,
        result("activation_result", "EN 300 392-12-3 5.2.2.6"),
        when("activation_result", SUCCEEDED, &[STATE_AND_END]),
        when("activation_result", FAILED, &[ACTIVATION_FAILURE_CAUSE, END]),
    ],
);

const DEFINE: Table = uplink(
    "DEFINE",
    "EN 300 392-12-3 5.2.1.3",
    &[pdu_type(7), list_or_range!(party("defined_party", &[include(ANY_ADDRESS), MNEMONIC_NAME])), END],
);

const DEFINITION_FAILURE_CAUSE: Row = failure_cause(
    "definition_failure_cause",
    &[REJECTED, NOT_AUTHORIZED, NO_RANGES, UNKNOWN_IDENTITY, INVALID_CONTENTS, UNKNOWN_CODING, NAME_TOO_LONG],
    "EN 300 392-12-3 5.2.2.10",
);

const DEFINE_ACK: Table = downlink(
    "DEFINE-ACK",
    "EN 300 392-12-3 5.2.1.4",
    &[
        pdu_type(8),
        list_or_range!(party("defined_party", FULL_ADDRESS)),
        MASK,
        result("definition_result", "EN 300 392-12-3 5.2.2.11"),
        when("definition_result", SUCCEEDED, &[STATE_AND_END]),
        when("definition_result", FAILED, &[DEFINITION_FAILURE_CAUSE, END]),
    ],
);

const INTERROGATE: Table = uplink(
    "INTERROGATE",
    "EN 300 392-12-3 5.2.1.6",
    &[pdu_type(9), list_or_range!(party("interrogated_party", ANY_ADDRESS)), END],
);

const INTERROGATION_RESULT: Row = result("interrogation_result", "EN 300 392-12-3 5.2.2.16");

const INTERROGATION_FAILURE_CAUSE: Row = failure_cause(
    "interrogation_failure_cause",
    &[REJECTED, NOT_AUTHORIZED, NO_RANGES, UNKNOWN_IDENTITY, INVALID_CONTENTS],
    "EN 300 392-12-3 5.2.2.14",
);

const LISTED_NAME: Row = MNEMONIC_NAME.renamed("mnemonic_names");
const INTERROGATED_PARTY: Row = party("interrogated_party", FULL_ADDRESS);

/// Here and in the answer by name, the answers are known by their length: what follows them is shorter than one.
const INTERROGATE_ACK: Table = downlink(
    "INTERROGATE-ACK",
    "EN 300 392-12-3 5.2.1.7",
    &[
        pdu_type(10),
        list_or_range!(INTERROGATED_PARTY),
        INTERROGATION_RESULT,
        MASK,
        when(
            "interrogation_result",
            SUCCEEDED,
            &[repeat(Count::WhileBitsLeft(SHORTEST_MNEMONIC_NAME), &LISTED_NAME), STATE_AND_END],
        ),
        when("interrogation_result", FAILED, &[INTERROGATION_FAILURE_CAUSE, END]),
    ],
);

const NAMES: Row = include(&[
    RANGE_TYPE.values(&[span(1, RANGE - 1, "a list of so many")]),
    repeat(Count::By("range_type"), &LISTED_NAME),
]);

const INTERROGATE_BY_NAME: Table =
    uplink("INTERROGATE-BY-NAME", "EN 300 392-12-3 5.2.1.8", &[pdu_type(11), NAMES, END]);

const BY_NAME_FAILURE_CAUSE: Row = failure_cause(
    "interrogation_by_name_failure_cause",
    &[REJECTED, NOT_AUTHORIZED, NO_RANGES, is(4, "unknown name"), INVALID_CONTENTS, UNKNOWN_CODING, NAME_TOO_LONG],
    "EN 300 392-12-3 5.2.2.15",
);

/// Table 18 ties the activation state to the mask; the service description (table 8) ties it to the result.
const INTERROGATE_BY_NAME_ACK: Table = downlink(
    "INTERROGATE-BY-NAME-ACK",
    "EN 300 392-12-3 5.2.1.9",
    &[
        pdu_type(12),
        NAMES,
        INTERROGATION_RESULT,
        MASK,
        when(
            "interrogation_result",
            SUCCEEDED,
            &[repeat(Count::WhileBitsLeft(SHORTEST_FULL_ADDRESS), &INTERROGATED_PARTY), STATE_AND_END],
        ),
        when("interrogation_result", FAILED, &[BY_NAME_FAILURE_CAUSE, END]),
    ],
);
