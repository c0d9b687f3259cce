//! Elements that name keys or hold them sealed (clause A.8).

use super::flag;
use crate::language::*;
use crate::protocols::tetra::mle::LOCATION_AREA;

pub(super) const KSG_NUMBER: Row = number("ksg_number", 4, annex!("A.8.41"))
    .values(&[is(0, "TEA1"), is(1, "TEA2"), is(2, "TEA3"), is(3, "TEA4"), span(8, 15, "proprietary")])
    .about("the encryption algorithm");

pub(super) const CCK_ID: Row = number("cck_id", 16, annex!("A.8.7")).about("the version of the common cipher key");
pub(super) const SCKN: Row = number("sckn", 5, annex!("A.8.70")).about("one less than the static cipher key's number");
pub(super) const SCK_VN: Row = number("sck_vn", 16, annex!("A.8.75")).about("the version of a static cipher key");
pub(super) const GCKN: Row = number("gckn", 16, annex!("A.8.28")).about("the number of a group cipher key");
pub(super) const GCK_VN: Row = number("gck_vn", 16, annex!("A.8.30")).about("the version of a group cipher key");
pub(super) const GSKO_VN: Row =
    number("gsko_vn", 16, annex!("A.8.32")).about("the version of the key with which a group's keys are sealed");

pub(super) const SCK_DATA: Row = composite("sck_data", annex!("A.8.67"), &[SCKN, SCK_VN]);
pub(super) const GCK_DATA: Row = composite("gck_data", annex!("A.8.26"), &[GCKN, GCK_VN]);

pub(super) const SCK_USE: Row =
    number("sck_use", 1, annex!("A.8.74")).values(&[is(0, "trunked mode"), is(1, "direct mode")]);

pub(super) const SCK_SUBSET_GROUPING_TYPE: Row = number("sck_subset_grouping_type", 4, annex!("A.8.73a")).values(&[
    is(0, "1 subset of 30"),
    is(1, "2 subsets of 15"),
    is(2, "3 subsets of 10"),
    is(3, "4 subsets of 7"),
    is(4, "5 subsets of 6"),
    is(5, "6 subsets of 5"),
    is(6, "7 subsets of 4"),
    is(7, "10 subsets of 3"),
    is(8, "15 subsets of 2"),
    is(9, "30 subsets of 1"),
    is(10, "mismatch"),
]);

pub(super) const SCK_SUBSET_NUMBER: Row =
    number("sck_subset_number", 5, annex!("A.8.73b")).some_values(&[is(0, "mismatch"), is(31, Labels::RESERVED)]);

pub(super) const SCK_SUBSET: &[Row] = &[SCK_SUBSET_GROUPING_TYPE, SCK_SUBSET_NUMBER];

pub(super) const GCK_SELECT_NUMBER: Row = number("gck_select_number", 17, annex!("A.8.29"))
    .some_values(&[is(0x1_0000, "none"), span(0x1_0001, 0x1_ffff, Labels::RESERVED)])
    .about("the number of the group cipher key to use");

pub(super) const ACKNOWLEDGEMENT_FLAG: Row =
    number("acknowledgement_flag", 1, annex!("A.8.1")).values(&[is(0, "not required"), is(1, "required")]);

pub(super) const EXPLICIT_RESPONSE: Row =
    number("explicit_response", 1, annex!("A.8.23a")).values(&[is(0, "only on a change"), is(1, "always")]);

pub(super) const MAX_RESPONSE_TIMER_VALUE: Row = number("max_response_timer_value", 16, annex!("A.8.46a"))
    .some_values(&[is(0, "at once")])
    .about("seconds over which the radios of a group spread their responses");

pub(super) const fn sealed(name: &'static str) -> Row {
    bits(name, Length::Exactly(120), annex!("A.8.76"))
}

pub(super) const RANDOM_SEED_FOR_OTAR: Row = bits("random_seed_for_otar", Length::Exactly(80), annex!("A.8.64"));

/// What the keys that follow are sealed with.
pub(super) const SESSION_KEY: Row = include(&[
    number("session_key", 1, annex!("A.8.78")).values(&[is(0, "individual"), is(1, "group")]),
    when("session_key", &[0], &[RANDOM_SEED_FOR_OTAR]),
    when("session_key", &[1], &[GSKO_VN]),
]);

pub(super) const FUTURE_KEY_FLAG: Row = flag("future_key_flag", annex!("A.8.25"));

const LOCATION_AREA_LIST: Row = composite(
    "location_area_list",
    annex!("A.8.45"),
    &[
        number("number_of_location_areas", 4, annex!("A.8.54")),
        repeat(Count::By("number_of_location_areas"), &LOCATION_AREA),
    ],
);

const LOCATION_AREA_MASK: &[Row] = &[
    number("location_area_bit_mask", 14, annex!("A.8.43")),
    number("location_area_selector", 14, annex!("A.8.44")).about("what a location area must equal under the mask"),
];

const LOCATION_AREA_RANGE: Row = composite(
    "location_area_range",
    annex!("A.8.46"),
    &[
        number("low_location_area_value", 14, annex!("A.8.46")),
        number("high_location_area_value", 14, annex!("A.8.46")),
    ],
);

const CCK_LOCATION_AREA_INFORMATION: Row = composite(
    "cck_location_area_information",
    annex!("A.8.9"),
    &[
        number("type", 2, annex!("A.8.9"))
            .values(&[is(0, "all"), is(1, "list"), is(2, "mask"), is(3, "range")])
            .about("how the location areas that use the key are given"),
        when("type", &[1], &[LOCATION_AREA_LIST]),
        when("type", &[2], LOCATION_AREA_MASK),
        when("type", &[3], &[LOCATION_AREA_RANGE]),
    ],
);

const CCK_INFORMATION: Row = composite(
    "cck_information",
    annex!("A.8.8"),
    &[
        CCK_ID.brief("CCK {}"),
        number("key_type_flag", 1, annex!("A.8.40")).values(&[is(0, "current"), is(1, "future")]),
        sealed("sealed_cck"),
        CCK_LOCATION_AREA_INFORMATION,
        FUTURE_KEY_FLAG,
        when("future_key_flag", &[1], &[sealed("future_sealed_cck")]),
    ],
);

pub(super) const CCK_PROVISION: Row =
    include(&[flag("cck_provision_flag", annex!("A.8.14")), when("cck_provision_flag", &[1], &[CCK_INFORMATION])]);

pub(super) const SCK_INFORMATION: Row = composite(
    "sck_information",
    annex!("A.8.68"),
    &[
        SESSION_KEY,
        SCKN,
        SCK_VN,
        sealed("sealed_sck"),
        FUTURE_KEY_FLAG,
        when(
            "future_key_flag",
            &[1],
            &[SCKN.renamed("future_sckn"), SCK_VN.renamed("future_sck_vn"), sealed("future_sealed_sck")],
        ),
    ],
);
