//! The security elements of the PDUs for registration and group attachment (clause A.7).

use super::authentication::{AUTHENTICATION_RESULT, RANDOM_CHALLENGE};
use super::flag;
use super::keys::*;
use crate::language::*;
use crate::protocols::tetra::mle::supported;
use crate::protocols::tetra::mm::elements::GSSI;

const CLASS_3_FEATURES: &[Row] = &[
    supported("tm_sck_otar", annex!("A.8.12")),
    supported("sdmo_and_dm_sck_otar", annex!("A.8.12")),
    supported("gck_encryption_otar", annex!("A.8.12")),
    supported("security_information_protocol_support", annex!("A.8.12")),
    reserved(1),
];

pub(in crate::protocols::tetra::mm) const CIPHERING_PARAMETERS: Row = composite(
    "ciphering_parameters",
    annex!("A.8.12"),
    &[
        KSG_NUMBER.brief("{}"),
        number("security_class", 1, annex!("A.8.12")).values(&[is(0, "class 2"), is(1, "class 3")]).brief("{}"),
        when("security_class", &[0], &[SCKN]),
        when("security_class", &[1], CLASS_3_FEATURES),
    ],
);

const RESULT_AND_TEI_REQUEST: Row =
    include(&[AUTHENTICATION_RESULT.brief_unless(1, "authentication {}"), flag("tei_request_flag", annex!("A.8.85"))]);

const CK_PROVISION_INFORMATION: Row = composite(
    "ck_provision_information",
    annex!("A.8.14"),
    &[
        flag("sck_provision_flag", annex!("A.8.72")),
        when("sck_provision_flag", &[1], &[SCK_INFORMATION]),
        CCK_PROVISION,
    ],
);

pub(in crate::protocols::tetra::mm) const AUTHENTICATION_DOWNLINK: Row = composite(
    "authentication_downlink",
    annex!("A.7.1"),
    &[
        RESULT_AND_TEI_REQUEST,
        flag("ck_provision_flag", annex!("A.8.13")),
        when("ck_provision_flag", &[1], &[CK_PROVISION_INFORMATION]),
    ],
);

pub(in crate::protocols::tetra::mm) const AUTHENTICATION_UPLINK: Row = composite(
    "authentication_uplink",
    annex!("A.7.2"),
    &[flag("ck_request_flag", annex!("A.8.15")), optional_type2(&[&[RANDOM_CHALLENGE]])],
);

pub(in crate::protocols::tetra::mm) const SECURITY_DOWNLINK: Row = composite(
    "security_downlink",
    annex!("A.7.3"),
    &[
        RESULT_AND_TEI_REQUEST,
        flag("model_number_information_request_flag", annex!("A.8.48b")),
        flag("hw_sw_version_request_flag", annex!("A.8.33a")),
        flag("ai_algorithm_information_request_flag", annex!("A.8.2b")),
        reserved(1),
    ],
);

const KEY_ASSOCIATIONS: &[Row] = &[
    flag("gck_association", annex!("A.8.31a")),
    when("gck_association", &[1], &[GCK_SELECT_NUMBER]),
    flag("sck_association", annex!("A.8.31a")),
    when("sck_association", &[1], SCK_SUBSET),
];

/// The keys of a group that is assigned over the air.
pub(crate) const SECURITY_RELATED_INFORMATION: Row =
    composite("security_related_information", annex!("A.8.77b"), KEY_ASSOCIATIONS);

pub(in crate::protocols::tetra::mm) const GROUP_IDENTITY_SECURITY_RELATED_INFORMATION: Tagged = listed(
    12,
    &composite(
        "group_identity_security_related_information",
        annex!("A.8.31a"),
        &[
            number("number_of_groups", 5, annex!("A.8.53")),
            repeat(Count::By("number_of_groups"), &GSSI),
            include(KEY_ASSOCIATIONS),
        ],
    ),
);
