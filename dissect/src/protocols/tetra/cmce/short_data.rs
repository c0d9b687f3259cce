//! Status and short data messages, in both directions.

use super::parties::{CALLED_PARTY, CALLING_PARTY};
use super::pdu_type;
use super::service_elements::AREA_SELECTION;
use super::type3::{DM_MS_ADDRESS, EXTERNAL_SUBSCRIBER_NUMBER};
use crate::language::*;
use crate::protocols::tetra::sds;

const FIRST_SHORT_REPORT: u64 = 31_744;
const LAST_SHORT_REPORT: u64 = 32_767;

const SHORT_REPORT: Row = reread("pre_coded_status", &sds::SHORT_REPORT);

/// The other ranges have no label, which would stand for the status number in the synopsis.
pub(crate) const STATUS: Row = include(&[
    number("pre_coded_status", 16, "14.8.34")
        .some_values(&[is(0, "emergency"), span(FIRST_SHORT_REPORT, LAST_SHORT_REPORT, "SDS-TL short report")])
        .about("20000 to 20999 serve international co-operation; networks and users define those from 32768")
        .brief("status {}"),
    provided("pre_coded_status", Test::Between(FIRST_SHORT_REPORT, LAST_SHORT_REPORT), &[SHORT_REPORT]),
]);

const USER_DEFINED_DATA_4: Row = payload("user_defined_data_4", bits_by("length_indicator"), &sds::SDS, "14.8.52");

const USER_DATA: Row = include(&[
    number("short_data_type_identifier", 2, "14.8.38").values(&[
        is(0, "16 bits"),
        is(1, "32 bits"),
        is(2, "64 bits"),
        is(3, "variable length"),
    ]),
    USER_DATA_BY_TYPE,
]);

pub(crate) const USER_DATA_BY_TYPE: Row = include(&[
    when("short_data_type_identifier", &[0], &[number("user_defined_data_1", 16, "14.8.49").brief("data {}")]),
    when("short_data_type_identifier", &[1], &[number("user_defined_data_2", 32, "14.8.50").brief("data {}")]),
    when("short_data_type_identifier", &[2], &[number("user_defined_data_3", 64, "14.8.51").brief("data {}")]),
    when(
        "short_data_type_identifier",
        &[3],
        &[
            number("length_indicator", 11, "14.8.24").about("the length of user defined data 4 in bits"),
            USER_DEFINED_DATA_4,
        ],
    ),
]);

const OPTIONS: Row = optional(&[], &[EXTERNAL_SUBSCRIBER_NUMBER, DM_MS_ADDRESS]);

pub(super) const D_SDS_DATA: Table =
    downlink("D-SDS-DATA", "14.7.1.10", &[pdu_type(15), CALLING_PARTY, USER_DATA, OPTIONS]);

pub(super) const D_STATUS: Table = downlink("D-STATUS", "14.7.1.11", &[pdu_type(8), CALLING_PARTY, STATUS, OPTIONS]);

pub(super) const U_STATUS: Table =
    uplink("U-STATUS", "14.7.2.7", &[pdu_type(8), AREA_SELECTION, CALLED_PARTY, STATUS, OPTIONS]);

pub(super) const U_SDS_DATA: Table =
    uplink("U-SDS-DATA", "14.7.2.8", &[pdu_type(15), AREA_SELECTION, CALLED_PARTY, USER_DATA, OPTIONS]);
