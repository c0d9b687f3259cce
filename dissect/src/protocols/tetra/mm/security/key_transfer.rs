//! Over-the-air rekeying: demanding, providing and confirming sealed keys (clauses A.2, A.5.2 and A.5.3).

use super::keys::*;
use super::{D_OTAR, OTHER_NETWORK_OR_PROPRIETARY, U_OTAR, flag, otar_sub_type};
use crate::language::*;
use crate::protocols::tetra::mle::LOCATION_AREA;
use crate::protocols::tetra::mm::elements::{GSSI, PROPRIETARY_ONLY};

const WRONG_VERSION: u64 = 4;

const PROVISION_RESULT: Row = number("provision_result", 3, annex!("A.8.61"))
    .values(&[
        is(0, "accepted"),
        is(1, "failed to decrypt"),
        is(2, "wrong key number"),
        is(3, "rejected"),
        is(WRONG_VERSION, "wrong key version"),
        is(5, "GSKO version not held"),
        is(6, "KSG not supported"),
    ])
    .brief("{}");

const OTAR_REJECT_REASON: Row = number("otar_reject_reason", 3, annex!("A.8.57b"))
    .values(&[
        is(0, "key not available"),
        is(1, "invalid key number"),
        is(2, "invalid address"),
        is(3, "KSG not supported"),
    ])
    .brief("{}");

const OTAR_RETRY_INTERVAL: Row = number("otar_retry_interval", 3, annex!("A.8.57c")).values(&[
    is(0, "do not retry"),
    is(1, "1 hyperframe"),
    is(2, "2 hyperframes"),
    is(3, "4 hyperframes"),
    is(4, "8 hyperframes"),
    is(5, "16 hyperframes"),
    is(6, "32 hyperframes"),
    is(7, "64 hyperframes"),
]);

/// How the PDUs that provide SCKs and GCKs begin.
const PROVISION_HEADER: Row = include(&[
    ACKNOWLEDGEMENT_FLAG,
    when("acknowledgement_flag", &[0], &[reserved(1)]),
    when("acknowledgement_flag", &[1], &[EXPLICIT_RESPONSE]),
    MAX_RESPONSE_TIMER_VALUE,
    SESSION_KEY,
]);

pub(in crate::protocols::tetra::mm) const D_OTAR_CCK_PROVIDE: Table =
    downlink("D-OTAR-CCK-PROVIDE", annex!("A.2.1"), &[D_OTAR, otar_sub_type(0), CCK_PROVISION, PROPRIETARY_ONLY]);

/// The list of sub-types names it, but no table gives its content.
pub(in crate::protocols::tetra::mm) const D_OTAR_CCK_REJECT: Table =
    downlink("D-OTAR-CCK-REJECT", annex!("A.8.58"), &[D_OTAR, otar_sub_type(1), if_bits_left(1, &[STOP])]);

pub(in crate::protocols::tetra::mm) const U_OTAR_CCK_DEMAND: Table = uplink(
    "U-OTAR-CCK-DEMAND",
    annex!("A.2.2"),
    &[U_OTAR, otar_sub_type(0), LOCATION_AREA.brief("LA {}"), PROPRIETARY_ONLY],
);

pub(in crate::protocols::tetra::mm) const U_OTAR_CCK_RESULT: Table = uplink(
    "U-OTAR-CCK-RESULT",
    annex!("A.2.3"),
    &[
        U_OTAR,
        otar_sub_type(1),
        PROVISION_RESULT,
        FUTURE_KEY_FLAG,
        when("future_key_flag", &[1], &[PROVISION_RESULT.renamed("future_provision_result").brief("future key {}")]),
        PROPRIETARY_ONLY,
    ],
);

pub(in crate::protocols::tetra::mm) const U_OTAR_PREPARE: Table = uplink(
    "U-OTAR-PREPARE",
    annex!("A.5.2"),
    &[
        U_OTAR,
        otar_sub_type(7),
        LOCATION_AREA.brief("LA {}"),
        flag("cck_request_flag", annex!("A.8.10")),
        PROPRIETARY_ONLY,
    ],
);

pub(in crate::protocols::tetra::mm) const D_OTAR_NEWCELL: Table = downlink(
    "D-OTAR-NEWCELL",
    annex!("A.5.3"),
    &[
        D_OTAR,
        otar_sub_type(7),
        number("dck_forwarding_result", 1, annex!("A.8.17"))
            .values(&[is(0, "failed"), is(1, "successful")])
            .brief("DCK forwarding {}"),
        CCK_PROVISION,
        PROPRIETARY_ONLY,
    ],
);

const NUMBER_OF_SCKS_PROVIDED: Row = number("number_of_scks_provided", 3, annex!("A.8.56")).brief("keys {}");

const SCK_KEY_AND_IDENTIFIER: Row =
    composite("sck_key_and_identifier", annex!("A.8.69"), &[SCKN, SCK_VN, SCK_USE, reserved(1), sealed("sealed_sck")]);

pub(in crate::protocols::tetra::mm) const D_OTAR_SCK_PROVIDE: Table = downlink(
    "D-OTAR-SCK-PROVIDE",
    annex!("A.2.7"),
    &[
        D_OTAR,
        otar_sub_type(2),
        PROVISION_HEADER,
        NUMBER_OF_SCKS_PROVIDED,
        repeat(Count::By("number_of_scks_provided"), &SCK_KEY_AND_IDENTIFIER),
        KSG_NUMBER,
        OTAR_RETRY_INTERVAL,
        OTHER_NETWORK_OR_PROPRIETARY,
    ],
);

pub(in crate::protocols::tetra::mm) const U_OTAR_SCK_DEMAND: Table = uplink(
    "U-OTAR-SCK-DEMAND",
    annex!("A.2.8"),
    &[
        U_OTAR,
        otar_sub_type(2),
        KSG_NUMBER,
        number("number_of_scks_requested", 3, annex!("A.8.57")).brief("keys {}"),
        repeat(Count::By("number_of_scks_requested"), &SCKN.renamed("sckn_list")),
        OTHER_NETWORK_OR_PROPRIETARY,
    ],
);

const SCK_NUMBER_AND_RESULT: Row = composite(
    "sck_number_and_result",
    annex!("A.8.71"),
    &[SCKN, PROVISION_RESULT, when("provision_result", &[WRONG_VERSION], &[SCK_VN.renamed("current_sck_vn")])],
);

pub(in crate::protocols::tetra::mm) const U_OTAR_SCK_RESULT: Table = uplink(
    "U-OTAR-SCK-RESULT",
    annex!("A.2.9"),
    &[
        U_OTAR,
        otar_sub_type(3),
        NUMBER_OF_SCKS_PROVIDED,
        repeat(Count::By("number_of_scks_provided"), &SCK_NUMBER_AND_RESULT),
        OTHER_NETWORK_OR_PROPRIETARY,
    ],
);

pub(in crate::protocols::tetra::mm) const D_OTAR_SCK_REJECT: Table = downlink(
    "D-OTAR-SCK-REJECT",
    annex!("A.2.9a"),
    &[
        D_OTAR,
        otar_sub_type(3),
        number("number_of_scks_rejected", 3, annex!("A.8.56a")),
        repeat(
            Count::By("number_of_scks_rejected"),
            &composite("sck_rejected", annex!("A.8.72b"), &[OTAR_REJECT_REASON, SCKN]),
        ),
        OTAR_RETRY_INTERVAL,
        OTHER_NETWORK_OR_PROPRIETARY,
    ],
);

const NUMBER_OF_GCKS_PROVIDED: Row = number("number_of_gcks_provided", 3, annex!("A.8.52c")).brief("keys {}");
const GROUP_ASSOCIATION: Row =
    number("group_association", 1, annex!("A.8.31")).values(&[is(0, "by GCKN"), is(1, "by GSSI")]);

pub(in crate::protocols::tetra::mm) const D_OTAR_GCK_PROVIDE: Table = downlink(
    "D-OTAR-GCK-PROVIDE",
    annex!("A.2.4"),
    &[
        D_OTAR,
        otar_sub_type(4),
        PROVISION_HEADER,
        NUMBER_OF_GCKS_PROVIDED,
        repeat(
            Count::By("number_of_gcks_provided"),
            &composite("gck_key_and_identifier", annex!("A.8.27"), &[GCKN, GCK_VN, sealed("sealed_gck")]),
        ),
        KSG_NUMBER,
        GROUP_ASSOCIATION,
        when("group_association", &[1], &[GSSI.brief("group {}")]),
        OTAR_RETRY_INTERVAL,
        OTHER_NETWORK_OR_PROPRIETARY,
    ],
);

pub(in crate::protocols::tetra::mm) const U_OTAR_GCK_DEMAND: Table = uplink(
    "U-OTAR-GCK-DEMAND",
    annex!("A.2.5"),
    &[
        U_OTAR,
        otar_sub_type(4),
        KSG_NUMBER,
        number("number_of_gcks_requested_by_gckn", 3, annex!("A.8.52e")),
        repeat(Count::By("number_of_gcks_requested_by_gckn"), &GCKN.renamed("gckn_list").brief("GCK {}")),
        number("number_of_gcks_requested_by_gssi", 3, annex!("A.8.52f")),
        repeat(Count::By("number_of_gcks_requested_by_gssi"), &GSSI.renamed("gssi_list").brief("group {}")),
        OTHER_NETWORK_OR_PROPRIETARY,
    ],
);

const GCK_PROVISION_RESULT: Row = composite(
    "gck_provision_result",
    annex!("A.8.28a"),
    &[GCK_DATA, PROVISION_RESULT, when("provision_result", &[WRONG_VERSION], &[GCK_VN.renamed("current_gck_vn")])],
);

pub(in crate::protocols::tetra::mm) const U_OTAR_GCK_RESULT: Table = uplink(
    "U-OTAR-GCK-RESULT",
    annex!("A.2.6"),
    &[
        U_OTAR,
        otar_sub_type(5),
        NUMBER_OF_GCKS_PROVIDED,
        repeat(Count::By("number_of_gcks_provided"), &GCK_PROVISION_RESULT),
        OTHER_NETWORK_OR_PROPRIETARY,
    ],
);

const GCK_REJECTED: Row = composite(
    "gck_rejected",
    annex!("A.8.28b"),
    &[
        OTAR_REJECT_REASON,
        GROUP_ASSOCIATION,
        when("group_association", &[0], &[GCKN]),
        when("group_association", &[1], &[GSSI]),
    ],
);

pub(in crate::protocols::tetra::mm) const D_OTAR_GCK_REJECT: Table = downlink(
    "D-OTAR-GCK-REJECT",
    annex!("A.2.6a"),
    &[
        D_OTAR,
        otar_sub_type(5),
        number("number_of_gcks_rejected", 3, annex!("A.8.52d")),
        repeat(Count::By("number_of_gcks_rejected"), &GCK_REJECTED),
        OTAR_RETRY_INTERVAL,
        OTHER_NETWORK_OR_PROPRIETARY,
    ],
);

pub(in crate::protocols::tetra::mm) const D_OTAR_GSKO_PROVIDE: Table = downlink(
    "D-OTAR-GSKO-PROVIDE",
    annex!("A.2.10"),
    &[
        D_OTAR,
        otar_sub_type(8),
        RANDOM_SEED_FOR_OTAR,
        GSKO_VN,
        sealed("sealed_gsko"),
        GSSI.brief("group {}"),
        OTHER_NETWORK_OR_PROPRIETARY,
    ],
);

pub(in crate::protocols::tetra::mm) const U_OTAR_GSKO_DEMAND: Table =
    uplink("U-OTAR-GSKO-DEMAND", annex!("A.2.11"), &[U_OTAR, otar_sub_type(8), OTHER_NETWORK_OR_PROPRIETARY]);

pub(in crate::protocols::tetra::mm) const U_OTAR_GSKO_RESULT: Table = uplink(
    "U-OTAR-GSKO-RESULT",
    annex!("A.2.12"),
    &[U_OTAR, otar_sub_type(9), GSKO_VN, PROVISION_RESULT, GSSI, OTHER_NETWORK_OR_PROPRIETARY],
);

pub(in crate::protocols::tetra::mm) const D_OTAR_GSKO_REJECT: Table = downlink(
    "D-OTAR-GSKO-REJECT",
    annex!("A.2.12a"),
    &[D_OTAR, otar_sub_type(9), OTAR_REJECT_REASON, GSSI, OTAR_RETRY_INTERVAL, OTHER_NETWORK_OR_PROPRIETARY],
);
