//! Dynamic group number assignment (EN 300 392-12-22).
//!
//! TS 100 392-2 table E.4 gives the layout of ASSIGN. The type numbers, the other layouts and the values are those of
//! a public implementation; where that is in doubt, dissection stops.

use super::elements::MNEMONIC_NAME;
use super::{
    ACTION_NOT_SUPPORTED, END, ISI_PROBLEM, NOT_SUPPORTED, SERVICE_SPECIFIC, SPECIFIC, UNKNOWN_BODY, pdu_type,
    specific_type,
};
use crate::language::*;
use crate::protocols::tetra::identity::mni;
use crate::protocols::tetra::mm::SECURITY_RELATED_INFORMATION;

const EXAMPLE: &str = "E.1.2";
const STAGE_3: &str = "EN 300 392-12-22";

pub(super) const PDUS: &[Table] = &[
    NOT_SUPPORTED,
    ACTION_NOT_SUPPORTED,
    ISI_PROBLEM,
    downlink("ASSIGN", EXAMPLE, &[pdu_type(7), NUMBER_OF_GROUPS, each(&ASSIGNMENT), ACKNOWLEDGEMENT_REQUESTED, END]),
    uplink("ASSIGN-ACK", STAGE_3, &[pdu_type(8), NUMBER_OF_GROUPS, each(&ASSIGNMENT_ACK), END]),
    downlink(
        "DEASSIGN",
        STAGE_3,
        &[pdu_type(9), NUMBER_OR_ALL_GROUPS, each(&DEASSIGNMENT), ACKNOWLEDGEMENT_REQUESTED, END],
    ),
    uplink(
        "DEASSIGN-ACK",
        STAGE_3,
        &[pdu_type(10), NUMBER_OF_GROUPS, each(&DEASSIGNMENT_ACK), ACKNOWLEDGEMENT_COMPLETE, END],
    ),
    either_way("DEFINE", STAGE_3, &[pdu_type(5), UNKNOWN_BODY]),
    either_way("DEFINE-ACK", STAGE_3, &[pdu_type(6), UNKNOWN_BODY]),
    either_way("DELETE", STAGE_3, &[pdu_type(13), UNKNOWN_BODY]),
    either_way("DELETE-ACK", STAGE_3, &[pdu_type(14), UNKNOWN_BODY]),
    either_way("MODIFY", STAGE_3, &[pdu_type(15), UNKNOWN_BODY]),
    either_way("MODIFY-ACK", STAGE_3, &[pdu_type(16), UNKNOWN_BODY]),
    either_way(
        SERVICE_SPECIFIC.name,
        STAGE_3,
        &[specific_type(&[span(11, 12, SPECIFIC), span(17, 31, SPECIFIC)]), UNKNOWN_BODY],
    ),
];

const NUMBER_OF_GROUPS: Row = number("number_of_groups", 5, EXAMPLE);

const NUMBER_OR_ALL_GROUPS: Row = NUMBER_OF_GROUPS.some_values(&[is(0, "all")]).brief("groups {}");

const fn each(group: &'static Row) -> Row {
    repeat(Count::By("number_of_groups"), group)
}

const GROUP: Row = include(&[
    ssi("group_ssi", EXAMPLE).brief("group {}"),
    number("group_extension_present", 1, EXAMPLE).values(&[is(0, "absent"), is(1, "present")]),
    when("group_extension_present", &[1], &[mni("group_extension", EXAMPLE)]),
]);

const ASSIGNMENT: Row = composite(
    "group_assignment",
    EXAMPLE,
    &[
        GROUP,
        number("group_identity_attachment_mode", 3, EXAMPLE).values(&[
            is(0, "attached for good"),
            is(1, "attached; attach again at the next ITSI attach"),
            is(2, "attached; do not attach again at the next ITSI attach"),
            is(3, "attached; attach again at the next location update"),
            is(4, "not attached; the radio may ask"),
            is(5, "not attached; the radio may not ask"),
        ]),
        optional_type2(&[
            &[number("class_of_usage", 3, "16.10.6").about("the class, less one")],
            &[MNEMONIC_NAME.renamed("mnemonic_group_name")],
            // The unit of these two lengths is not known, but the first element shows its own end.
            &[
                number("length_of_security_related_information", 6, STAGE_3),
                when("length_of_security_related_information", &[0], &[STOP]),
                SECURITY_RELATED_INFORMATION,
            ],
            &[number("length_of_additional_group_information", 6, STAGE_3), STOP],
            &[ssi("v_gssi", STAGE_3).about("the group's address in a visited network")],
        ]),
    ],
);

const ASSIGNMENT_ACK: Row = composite(
    "group_assignment_ack",
    STAGE_3,
    &[
        GROUP,
        number("result_of_assignment", 2, STAGE_3)
            .values(&[is(0, "refused"), is(1, "accepted"), is(2, "refused for security"), is(3, "no room")])
            .brief("{}"),
        number("result_of_attachment", 1, STAGE_3).values(&[is(0, "not attached"), is(1, "attached")]),
    ],
);

const DEASSIGNMENT: Row = composite("group_deassignment", STAGE_3, &[GROUP]);

const DEASSIGNMENT_ACK: Row = composite(
    "group_deassignment_ack",
    STAGE_3,
    &[
        GROUP,
        number("result_of_deassignment", 2, STAGE_3)
            .values(&[is(0, "detached but still defined"), is(1, "removed")])
            .brief("{}"),
    ],
);

const ACKNOWLEDGEMENT_REQUESTED: Row =
    number("acknowledgement_requested", 1, EXAMPLE).values(&[is(0, "not requested"), is(1, "requested")]);

const ACKNOWLEDGEMENT_COMPLETE: Row =
    number("acknowledgement_complete", 1, STAGE_3).values(&[is(0, "not complete"), is(1, "complete")]);
