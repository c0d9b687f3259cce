//! The layer 2 signalling PDUs (clause 21.2.4).

use super::feedback::*;
use super::pdu_type;
use crate::language::*;
use crate::protocols::tetra::mac::{CAPACITIES, SLOT_NUMBER};

const PRIORITY: &str = "21.2.4.1";
const CONTROL: &str = "21.2.4.3";
const SIGNALLING: Row = pdu_type(14);

const fn subtype(value: u64) -> Row {
    fixed("layer_2_signalling_pdu_subtype", 4, value, "21.2.1")
}

const RESIDUAL_DATA_PRIORITY: Row = number("residual_data_priority", 3, PRIORITY).brief("priority {}");

const PRIORITY_BLOCK: Row = composite(
    "data_priority_block",
    PRIORITY,
    &[number("temporary_data_priority", 3, PRIORITY), number("number_of_slots", 4, PRIORITY).values(CAPACITIES)],
);

pub(super) const L2_DATA_PRIORITY: Table = uplink(
    "L2-DATA-PRIORITY",
    PRIORITY,
    &[
        SIGNALLING,
        subtype(0),
        number("number_of_data_priority_blocks", 3, PRIORITY),
        repeat(Count::By("number_of_data_priority_blocks"), &PRIORITY_BLOCK),
        RESIDUAL_DATA_PRIORITY,
    ],
);

pub(super) const L2_SCHEDULE_SYNC: Table = downlink(
    "L2-SCHEDULE-SYNC",
    "21.2.4.2",
    &[
        SIGNALLING,
        subtype(1),
        number("nsapi", 4, "21.2.4.2")
            .some_values(&[is(0, Labels::RESERVED), is(15, Labels::RESERVED)])
            .brief("NSAPI {}"),
        SLOT_NUMBER,
    ],
);

const DATA_CLASS: Row = when("channel_metric_type", &[BIT_RATE], &[DATA_CLASS_LINKAGE]);

const MINIMUM_FEEDBACK_INTERVAL: Row = number("minimum_feedback_interval", 3, CONTROL).about("T.231").values(&[
    is(0, "6 frames"),
    is(1, "9 frames"),
    is(2, "12 frames"),
    is(3, "18 frames"),
    is(4, "27 frames"),
    is(5, "36 frames"),
    is(6, "54 frames"),
    is(7, "predefined"),
]);

const FEEDBACK_REQUEST: Row = composite(
    "feedback_request",
    CONTROL,
    &[
        CHANNEL_METRIC_TYPE,
        number("feedback_duration", 6, CONTROL)
            .some_values(&[is(0, "no unsolicited feedback")])
            .about("T.230, in steps of two multiframes"),
        unless("feedback_duration", &[0], &[MINIMUM_FEEDBACK_INTERVAL]),
        DATA_CLASS,
    ],
);

const FEEDBACK_TERMINATION: Row = composite("feedback_termination", CONTROL, &[CHANNEL_METRIC_TYPE, DATA_CLASS]);

pub(super) const L2_LINK_FEEDBACK_CONTROL: Table = downlink(
    "L2-LINK-FEEDBACK-CONTROL",
    CONTROL,
    &[
        SIGNALLING,
        subtype(2),
        number("link_feedback_control_type", 3, CONTROL).values(&[is(0, "request"), is(1, "termination")]).brief("{}"),
        when("link_feedback_control_type", &[0], &[FEEDBACK_REQUEST]),
        when("link_feedback_control_type", &[1], &[FEEDBACK_TERMINATION]),
        unless("link_feedback_control_type", &[0, 1], &[STOP]),
    ],
);

const INFO: Row = include(&[CHANNEL_METRIC_TYPE, FEEDBACK, unless("channel_metric_type", &[0, 1], &[STOP])]);

pub(super) const L2_LINK_FEEDBACK_INFO: Table =
    either_way("L2-LINK-FEEDBACK-INFO", "21.2.4.4", &[SIGNALLING, subtype(3), INFO]);

pub(super) const L2_LINK_FEEDBACK_INFO_AND_RESIDUAL_DATA_PRIORITY: Table = uplink(
    "L2-LINK-FEEDBACK-INFO-AND-RESIDUAL-DATA-PRIORITY",
    "21.2.4.5",
    &[SIGNALLING, subtype(4), RESIDUAL_DATA_PRIORITY, INFO],
);
