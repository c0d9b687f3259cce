//! Group communications: talk groups, open channels and emergencies (PAS 0001-1-3 clauses 4.3 and 4.6).

use super::causes::CAUSE;
use super::elements::*;
use super::{MESSAGES, ONE_SOURCE, code, field};
use crate::language::*;

const GROUP: Row = include(&[MODE, GROUP_ID, COVERAGE_ID]);

const MEMBERS: Row = include(&[
    field("og_nb", 4).about("the number of groups that follow"),
    repeat(Count::By("og_nb"), &GROUP_ID.renamed("member_id").about("a group within a composed one").brief("with {}")),
]);

const NEIGHBOURS: &str = "seems to have a bit for each neighbour that the coverage includes";

const TALK_GROUP: Row = composite(
    "talk_group",
    MESSAGES,
    &[COVERAGE_ID.renamed("group_coverage_id"), reserved(12), field("group_neighbouring_cell", 12).about(NEIGHBOURS)],
);

const EMERGENCY_CHANNEL: Row = composite("emergency_channel", MESSAGES, &[EMERGENCY_CELL, reserved(4)]);

const OPEN_CHANNEL: Row = composite(
    "open_channel",
    MESSAGES,
    &[
        COVERAGE_ID.renamed("open_coverage_id").brief("open channel {}"),
        CALL_PRIORITY.renamed("open_call_priority"),
        field("open_group_id", 12).labelled(Labels::Group),
        reserved(2),
        field("open_add", 1).about("1 if participants may be added"),
        field("open_mbn", 1).about("1 if it spans several base networks"),
        field("open_neighbouring_cell", 12).about(NEIGHBOURS),
    ],
);

const SECTION: Row = composite(
    "section",
    MESSAGES,
    &[
        field("kind", 2).values(&[is(1, "talk groups"), is(2, "emergency channels"), is(3, "open channels")]),
        field("count", 6),
        when("kind", &[1], &[repeat(Count::By("count"), &TALK_GROUP)]),
        when("kind", &[2], &[repeat(Count::By("count"), &EMERGENCY_CHANNEL)]),
        when("kind", &[3], &[repeat(Count::By("count"), &OPEN_CHANNEL)]),
    ],
);

const LIST: &[Row] = &[
    field("index_mode", 2)
        .values(&[is(0, "not said"), is(1, "by address"), is(2, "by bitmap"), is(3, "by address and bitmap")])
        .about("how the paging channel wakes an open channel's terminals"),
    field("index", 6),
    repeat(Count::UntilZero(2), &SECTION),
    either(&[reserved(8)], &[]),
];

pub(super) const TSDUS: &[Table] = &[
    downlink("D_GROUP_ACTIVATION", MESSAGES, &[code(0x55), GROUP, CHANNEL, KEY, ACTIVATION_OPTIONS]),
    downlink("D_GROUP_PAGING", MESSAGES, &[code(0x5b), GROUP, KEY]),
    downlink("D_GROUP_IDLE", MESSAGES, &[code(0x58), CAUSE]),
    downlink(
        "D_GROUP_LIST",
        "PAS 0001-3-2; in doubt: the meaning of the neighbouring-cell fields",
        &[
            code(0x92),
            field("revision", 3).brief("revision {}"),
            reserved(2),
            field("csg", 1).about("the advice flag for groups"),
            field("cso", 1).about("the advice flag for open channels"),
            field("dc", 1),
            unless("revision", &[0], LIST),
        ],
    ),
    downlink(
        "D_GROUP_COMPOSITION",
        MESSAGES,
        &[code(0x93), GROUP_ID, MEMBERS, provided("og_nb", Test::AnyBit(1), &[reserved(4)])],
    ),
    downlink(
        "D_GROUP_REJECT",
        "PAS 0001-3-2; in doubt: one decoder expects a zero octet before the cause",
        &[code(0x59), GROUP, CAUSE],
    ),
    downlink("D_ECH_OVERLOAD_ID", MESSAGES, &[code(0x83), MODE, GROUP_ID, CELL, reserved(4), ORGANISATION]),
    downlink("D_EMERGENCY_NOTIFICATION", ONE_SOURCE, &[code(0x53), CALLER, CELL, reserved(4)]),
    downlink(
        "D_CRISIS_NOTIFICATION",
        "PAS 0001-3-2; in doubt: one decoder finds no such code",
        &[
            code(0x5d),
            CALLER,
            ORGANISATION,
            COVERAGE_ID,
            reserved(8),
            MEMBERS,
            when("og_nb", &[0, 2, 4, 6, 8, 10, 12, 14], &[reserved(4)]),
        ],
    ),
    downlink(
        "D_ADDITIONAL_PARTICIPANTS",
        MESSAGES,
        &[code(0x96), COVERAGE_ID, repeat(Count::WhileBitsLeft(8), &composite("participant", MESSAGES, &[ADDRESS]))],
    ),
];
