//! Associating keys with groups, deleting them and asking for them (clauses A.3, A.4a, A.4b, A.5.4 and A.5.5).

use super::keys::*;
use super::{D_OTAR, OTHER_NETWORK, U_OTAR, otar_sub_type};
use crate::language::*;
use crate::protocols::tetra::mm::elements::GSSI;

const KEY_ASSOCIATION_TYPE: Row =
    number("key_association_type", 1, annex!("A.8.38")).values(&[is(0, "SCK"), is(1, "GCK")]).brief("{}");

const SCK_SELECT_NUMBER: Row = number("sck_select_number", 6, annex!("A.8.73"))
    .some_values(&[is(32, "none"), is(33, "dissociated"), span(34, 63, Labels::RESERVED)])
    .about("the SCKN to use");

const RANGE_OF_GROUPS: u64 = 31;
const NUMBER_OF_GROUPS: Row = number("number_of_groups", 5, annex!("A.8.53"));
const GROUPS: Row = repeat(Count::By("number_of_groups"), &GSSI.renamed("gssi_list"));

pub(in crate::protocols::tetra::mm) const D_OTAR_KEY_ASSOCIATE_DEMAND: Table = downlink(
    "D-OTAR-KEY-ASSOCIATE-DEMAND",
    annex!("A.3.1"),
    &[
        D_OTAR,
        otar_sub_type(6),
        ACKNOWLEDGEMENT_FLAG,
        EXPLICIT_RESPONSE,
        MAX_RESPONSE_TIMER_VALUE,
        KEY_ASSOCIATION_TYPE,
        when("key_association_type", &[0], &[SCK_SELECT_NUMBER, SCK_SUBSET_GROUPING_TYPE]),
        when("key_association_type", &[1], &[GCK_SELECT_NUMBER]),
        NUMBER_OF_GROUPS.some_values(&[is(RANGE_OF_GROUPS, "range")]).brief("groups {}"),
        when("number_of_groups", &[RANGE_OF_GROUPS], &[GSSI.renamed("lowest_gssi"), GSSI.renamed("highest_gssi")]),
        unless("number_of_groups", &[RANGE_OF_GROUPS], &[GROUPS]),
        OTHER_NETWORK,
    ],
);

pub(in crate::protocols::tetra::mm) const U_OTAR_KEY_ASSOCIATE_STATUS: Table = uplink(
    "U-OTAR-KEY-ASSOCIATE-STATUS",
    annex!("A.3.2"),
    &[
        U_OTAR,
        otar_sub_type(6),
        KEY_ASSOCIATION_TYPE,
        when("key_association_type", &[0], &[SCK_SUBSET_GROUPING_TYPE]),
        number("key_association_status", 3, annex!("A.8.37"))
            .values(&[is(0, "done"), is(1, "key not valid"), is(2, "address not valid"), is(3, "rejected")])
            .brief("{}"),
        when("key_association_status", &[2], &[NUMBER_OF_GROUPS, GROUPS]),
        OTHER_NETWORK,
    ],
);

const DELETE: &str = "key_delete_type";

const KEY_DELETE_TYPE: Row = number(DELETE, 3, annex!("A.8.39a"))
    .values(&[
        is(0, "single SCKs"),
        is(1, "members of a key association group"),
        is(2, "SCK subset"),
        is(3, "all SCKs"),
        is(4, "single GCKs"),
        is(5, "all GCKs"),
        is(6, "GSKO"),
        is(7, "extension"),
    ])
    .brief("{}");

const DELETED_SCKS: &[Row] = &[
    number("number_of_scks_deleted", 5, annex!("A.8.55a")),
    repeat(Count::By("number_of_scks_deleted"), &SCKN.renamed("sckn_list")),
];

// The count has four bits in every PDU's table, and five in clause A.8.52a.
const DELETED_GCKS: &[Row] = &[
    number("number_of_gcks_deleted", 4, annex!("A.8.52a")),
    repeat(Count::By("number_of_gcks_deleted"), &GCKN.renamed("gckn_list")),
];

const REJECT_REASON: Row = number("reject_reason", 8, annex!("A.8.65a")).values(&[is(0, "invalid MNI")]).brief("{}");

pub(in crate::protocols::tetra::mm) const D_OTAR_KEY_DELETE_DEMAND: Table = downlink(
    "D-OTAR-KEY-DELETE-DEMAND",
    annex!("A.4a.1"),
    &[
        D_OTAR,
        otar_sub_type(10),
        KEY_DELETE_TYPE,
        when(DELETE, &[0, 1], DELETED_SCKS),
        when(DELETE, &[2], SCK_SUBSET),
        when(DELETE, &[4], DELETED_GCKS),
        OTHER_NETWORK,
    ],
);

/// Clause A.4a.2 has the same table without the extension.
pub(in crate::protocols::tetra::mm) const U_OTAR_KEY_DELETE_RESULT: Table = uplink(
    "U-OTAR-KEY-DELETE-RESULT",
    annex!("A.4.2a"),
    &[
        U_OTAR,
        otar_sub_type(10),
        KEY_DELETE_TYPE,
        when(DELETE, &[0, 1], DELETED_SCKS),
        when(DELETE, &[1, 2], &[SCK_SUBSET_GROUPING_TYPE]),
        when(DELETE, &[2], &[SCK_SUBSET_NUMBER]),
        when(DELETE, &[4], DELETED_GCKS),
        when(DELETE, &[6], &[GSKO_VN]),
        when(DELETE, &[7], &[number("key_delete_extension_type", 8, annex!("A.8.39c")).values(&[is(0, "reject")])]),
        when("key_delete_extension_type", &[0], &[REJECT_REASON]),
        OTHER_NETWORK,
    ],
);

const STATUS: &str = "key_status_type";

const KEY_STATUS_TYPE: Row = number(STATUS, 3, annex!("A.8.39b"))
    .values(&[
        is(0, "single SCKs"),
        is(1, "SCK subset"),
        is(2, "all SCKs"),
        is(3, "single GCKs"),
        is(4, "all GCKs"),
        is(5, "GSKO"),
        is(6, "reject"),
    ])
    .brief("{}");

pub(in crate::protocols::tetra::mm) const D_OTAR_KEY_STATUS_DEMAND: Table = downlink(
    "D-OTAR-KEY-STATUS-DEMAND",
    annex!("A.4b.1"),
    &[
        D_OTAR,
        otar_sub_type(11),
        ACKNOWLEDGEMENT_FLAG,
        EXPLICIT_RESPONSE,
        MAX_RESPONSE_TIMER_VALUE,
        KEY_STATUS_TYPE,
        when(STATUS, &[0], &[SCKN]),
        when(STATUS, &[1], SCK_SUBSET),
        when(STATUS, &[3], &[GCKN]),
        OTHER_NETWORK,
    ],
);

const SCK_STATUS: &[Row] =
    &[number("number_of_sck_status", 6, annex!("A.8.57a")), repeat(Count::By("number_of_sck_status"), &SCK_DATA)];

const GCK_STATUS: &[Row] =
    &[number("number_of_gck_status", 5, annex!("A.8.52b")), repeat(Count::By("number_of_gck_status"), &GCK_DATA)];

const GSKO_STATUS: &[Row] = &[
    number("number_of_gsko_status", 2, annex!("A.8.53a")),
    repeat(Count::By("number_of_gsko_status"), &GSKO_VN.renamed("gsko_vn_list")),
];

/// Clause A.4b.2 has the same table without the reject reason.
pub(in crate::protocols::tetra::mm) const U_OTAR_KEY_STATUS_RESPONSE: Table = uplink(
    "U-OTAR-KEY-STATUS-RESPONSE",
    annex!("A.4.2b"),
    &[
        U_OTAR,
        otar_sub_type(11),
        KEY_STATUS_TYPE,
        when(STATUS, &[1], SCK_SUBSET),
        when(STATUS, &[0, 1, 2], SCK_STATUS),
        when(STATUS, &[3, 4], GCK_STATUS),
        when(STATUS, &[5], GSKO_STATUS),
        when(STATUS, &[6], &[REJECT_REASON]),
        OTHER_NETWORK,
    ],
);

pub(in crate::protocols::tetra::mm) const D_OTAR_CMG_GTSI_PROVIDE: Table = downlink(
    "D-OTAR-CMG-GTSI-PROVIDE",
    annex!("A.5.4"),
    &[D_OTAR, otar_sub_type(12), GSSI.brief("group {}"), OTHER_NETWORK],
);

pub(in crate::protocols::tetra::mm) const U_OTAR_CMG_GTSI_RESULT: Table = uplink(
    "U-OTAR-CMG-GTSI-RESULT",
    annex!("A.5.5"),
    &[U_OTAR, otar_sub_type(12), GSSI.brief("group {}"), OTHER_NETWORK],
);
