//! The PDUs that govern the use of slots (clauses 21.4.4.3, 21.4.7 and 21.4.8).

use super::broadcast::broadcast_type;
use super::elements::{pdu_type, timeslots};
use crate::language::*;
use crate::protocols::tetra::mle::SUBSCRIBER_CLASS;

const DEFINE: &str = "21.4.4.3";
const ASSIGN: &str = "21.4.7.2";

const ACCESS_CODE: Row = number("access_code", 2, "21.5.1").values(&[is(0, "A"), is(1, "B"), is(2, "C"), is(3, "D")]);

pub(super) const RANDOM_ACCESS_PARAMETERS: &[Row] = &[
    number("imm", 4, DEFINE)
        .some_values(&[is(0, "always randomise"), is(15, "immediate access allowed")])
        .about("the frames within which a first try need not be randomised"),
    number("wt", 4, DEFINE)
        .some_values(&[is(0, Labels::RESERVED)])
        .about("the downlink opportunities that a radio waits before it tries again"),
    number("nu", 4, DEFINE).some_values(&[is(0, "no random access")]).about("the most tries of one random access"),
    number("frame_length_factor", 1, DEFINE).values(&[is(0, "times 1"), is(1, "times 4")]),
    number("timeslot_pointer", 4, DEFINE).values(timeslots!("same as downlink")),
    number("minimum_pdu_priority", 3, DEFINE),
];

pub(super) const ACCESS_DEFINE: Table = downlink(
    "ACCESS-DEFINE",
    DEFINE,
    &[
        pdu_type(2),
        broadcast_type(1),
        number("common_or_assigned_control_channel_flag", 1, DEFINE)
            .values(&[is(0, "common"), is(1, "assigned")])
            .brief("{} channel"),
        ACCESS_CODE.brief("access code {}"),
        include(RANDOM_ACCESS_PARAMETERS),
        number("optional_field_flag", 2, DEFINE).values(&[is(0, "none"), is(1, "subscriber classes"), is(2, "GSSI")]),
        when("optional_field_flag", &[1], &[SUBSCRIBER_CLASS]),
        when("optional_field_flag", &[2], &[ssi("gssi", DEFINE).brief("group {}")]),
        reserved_as(3, 0b100),
    ],
);

const ACCESS_FIELD: Row = composite(
    "access_field",
    "21.5.1",
    &[
        ACCESS_CODE,
        number("base_frame_length", 4, "21.5.1").values(&[
            is(0, "reserved subslot"),
            is(1, "linearisation subslot"),
            is(2, "ongoing frame"),
            is(3, "1 subslot"),
            is(4, "2 subslots"),
            is(5, "3 subslots"),
            is(6, "4 subslots"),
            is(7, "5 subslots"),
            is(8, "6 subslots"),
            is(9, "8 subslots"),
            is(10, "10 subslots"),
            is(11, "12 subslots"),
            is(12, "16 subslots"),
            is(13, "20 subslots"),
            is(14, "24 subslots"),
            is(15, "32 subslots"),
        ]),
    ],
)
.about("the access rights for both subslots of the uplink slot");

const ACCESS_FIELDS: &[Row] = &[
    ACCESS_FIELD.renamed("access_field_1").about("the access rights for the first subslot of the uplink slot"),
    ACCESS_FIELD.renamed("access_field_2").about("the access rights for the second subslot of the uplink slot"),
];

const TRAFFIC: Label = span(4, 63, "traffic");
const DOWNLINK_USAGE_MARKER: Row = number("downlink_usage_marker", 6, ASSIGN).brief("downlink {}").values(&[
    is(0, "unallocated"),
    is(1, "assigned control"),
    is(2, "common control"),
    is(3, "common and assigned control"),
    TRAFFIC,
]);
const UPLINK_USAGE_MARKER: Row =
    number("uplink_usage_marker", 6, ASSIGN).values(&[is(0, "unallocated"), TRAFFIC]).brief("uplink {}");

const HEADER: Row = number("header", 2, ASSIGN).about("who may use the uplink slot");

pub(super) const ACCESS_ASSIGN: Table = downlink(
    "ACCESS-ASSIGN",
    ASSIGN,
    &[
        HEADER
            .values(&[
                is(0, "common only"),
                is(1, "common and assigned"),
                is(2, "assigned only"),
                is(3, "by usage marker"),
            ])
            .brief_unless(3, "access {}"),
        when("header", &[0], ACCESS_FIELDS),
        when("header", &[1, 2], &[DOWNLINK_USAGE_MARKER, ACCESS_FIELD]),
        when("header", &[3], &[DOWNLINK_USAGE_MARKER, UPLINK_USAGE_MARKER]),
    ],
);

pub(super) const ACCESS_ASSIGN_18: Table = downlink(
    "ACCESS-ASSIGN",
    ASSIGN,
    &[
        HEADER
            .values(&[
                is(0, "common only"),
                is(1, "common and assigned"),
                is(2, "assigned only"),
                is(3, "common and assigned, in traffic"),
            ])
            .brief("access {}"),
        when("header", &[0, 1, 2], ACCESS_FIELDS),
        when("header", &[3], &[number("traffic_usage_marker", 6, ASSIGN).brief("marker {}"), ACCESS_FIELD]),
    ],
);

pub(super) const AACH_Q_MODE: Row = include(&[
    number("aach_q_mode", 1, "21.4.7.1").values(&[is(0, "ACCESS-ASSIGN"), is(1, "no PDU")]),
    when("aach_q_mode", &[1], &[reserved(14)]),
]);

const SLOT_FORMATS: &[Label] = &[
    is(15, "frequency correction burst"),
    is(0, "4-QAM, rate 1/2"),
    is(1, "16-QAM, rate 1/2"),
    is(2, "16-QAM, rate 1"),
    is(3, "64-QAM, rate 1/2"),
    is(4, "64-QAM, rate 2/3"),
    is(5, "64-QAM, rate 1"),
];

pub(super) const QAM_SLOTINFO_UP: Table = uplink(
    "QAM-SLOTINFO",
    "21.4.8.1",
    &[number("slot_format", 5, "21.4.8.1").values(SLOT_FORMATS.split_at(1).1).brief("{}")],
);

pub(super) const QAM_SLOTINFO_DOWN: Table =
    downlink("QAM-SLOTINFO", "21.4.8.2", &[number("slot_format", 5, "21.4.8.2").values(SLOT_FORMATS).brief("{}")]);
