//! Announcing when keys or the security class change (clause A.4).

use super::keys::*;
use super::{D_OTAR, U_OTAR, otar_sub_type};
use crate::language::*;
use crate::protocols::tetra::mle::TETRA_NETWORK_TIME;
use crate::protocols::tetra::mm::elements::{ADDRESS_EXTENSION, FRAME_NUMBER, MULTIFRAME_NUMBER, TIMESLOTS};
use crate::protocols::tetra::mm::pdu_type;

const SCK: u64 = 0;
const CCK: u64 = 1;
const GCK: u64 = 2;
const CCK_AND_GCKS: u64 = 3;
const ALL_GCKS: u64 = 4;
const CHANGE: &str = "key_change_type";

const CHANGED_SCKS: Row = include(&[
    number("number_of_scks_changed", 4, annex!("A.8.55")),
    repeat(Count::By("number_of_scks_changed"), &SCK_DATA),
]);

/// Stands in place of an empty list of direct mode keys.
const CHANGED_SUBSET: Row = when("number_of_scks_changed", &[0], &[include(SCK_SUBSET), SCK_VN]);

const CHANGED_GCKS: &[Row] =
    &[number("number_of_gcks_changed", 4, annex!("A.8.52")), repeat(Count::By("number_of_gcks_changed"), &GCK_DATA)];

const WHAT_CHANGES: Row = include(&[
    number("change_of_security_class", 2, annex!("A.8.11"))
        .values(&[is(0, "none"), is(1, "to class 1"), is(2, "to class 2"), is(3, "to class 3")])
        .brief_unless(0, "{}"),
    number(CHANGE, 3, annex!("A.8.39"))
        .values(&[
            is(SCK, "SCK"),
            is(CCK, "CCK"),
            is(GCK, "GCK"),
            is(CCK_AND_GCKS, "CCK and GCK activation"),
            is(ALL_GCKS, "all GCKs"),
            is(5, "no key"),
        ])
        .brief("{}"),
    when(CHANGE, &[SCK], &[SCK_USE, CHANGED_SCKS, when("sck_use", &[1], &[CHANGED_SUBSET])]),
    when(CHANGE, &[GCK], CHANGED_GCKS),
]);

const ABSOLUTE_IV: &[Row] = &[
    number("slot_number", 2, annex!("A.8.79")).values(TIMESLOTS),
    FRAME_NUMBER,
    MULTIFRAME_NUMBER,
    number("hyperframe_number", 16, annex!("A.8.34")),
];

const TIME_OF_CHANGE: Row = include(&[
    number("time_type", 2, annex!("A.8.86"))
        .values(&[
            is(0, "at a TDMA time"),
            is(1, "at a network time"),
            is(2, "next multiframe"),
            is(3, "already in use"),
        ])
        .brief("{}"),
    when("time_type", &[0], ABSOLUTE_IV),
    when("time_type", &[1], &[TETRA_NETWORK_TIME.renamed("network_time")]),
]);

pub(in crate::protocols::tetra::mm) const D_CK_CHANGE_DEMAND: Table = downlink(
    "D-CK-CHANGE-DEMAND",
    annex!("A.4.1"),
    &[
        pdu_type(2),
        ACKNOWLEDGEMENT_FLAG,
        WHAT_CHANGES,
        when(CHANGE, &[CCK, CCK_AND_GCKS], &[CCK_ID]),
        when(CHANGE, &[ALL_GCKS, CCK_AND_GCKS], &[GCK_VN]),
        TIME_OF_CHANGE,
        optional(&[], &[]),
    ],
);

pub(in crate::protocols::tetra::mm) const U_CK_CHANGE_RESULT: Table = uplink(
    "U-CK-CHANGE-RESULT",
    annex!("A.4.2"),
    &[
        pdu_type(4),
        WHAT_CHANGES,
        when(CHANGE, &[CCK], &[CCK_ID]),
        when(CHANGE, &[ALL_GCKS], &[GCK_VN]),
        optional(&[], &[]),
    ],
);

pub(in crate::protocols::tetra::mm) const D_DM_SCK_ACTIVATE_DEMAND: Table = downlink(
    "D-DM-SCK-ACTIVATE-DEMAND",
    annex!("A.4.3"),
    &[
        D_OTAR,
        otar_sub_type(13),
        ACKNOWLEDGEMENT_FLAG,
        CHANGED_SCKS,
        CHANGED_SUBSET,
        TIME_OF_CHANGE,
        ADDRESS_EXTENSION,
        optional(&[], &[]),
    ],
);

pub(in crate::protocols::tetra::mm) const U_DM_SCK_ACTIVATE_RESULT: Table = uplink(
    "U-DM-SCK-ACTIVATE-RESULT",
    annex!("A.4.4"),
    &[U_OTAR, otar_sub_type(13), CHANGED_SCKS, CHANGED_SUBSET, ADDRESS_EXTENSION, optional(&[], &[])],
);
