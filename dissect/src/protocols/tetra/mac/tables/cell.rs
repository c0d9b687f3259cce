//! Elements that describe a cell's radio parameters and services (clause 21.4.4).

use super::access::RANDOM_ACCESS_PARAMETERS;
use super::elements::{NO_OR_YES, SUPPORTED};
use crate::Kind;
use crate::language::*;

const SYSINFO: &str = "21.4.4.1";
const SECURITY: &str = "EN 300 392-7 A.8.77";

pub(super) const FREQUENCY_BAND: Row =
    number("frequency_band", 4, "TS 100 392-15 5").about("the base frequency, in hundreds of MHz");
pub(super) const OFFSET: Row =
    number("offset", 2, SYSINFO).values(&[is(0, "0 kHz"), is(1, "+6.25 kHz"), is(2, "-6.25 kHz"), is(3, "+12.5 kHz")]);
pub(super) const DUPLEX_SPACING: Row =
    number("duplex_spacing", 3, "TS 100 392-15 6").about("a code whose meaning depends on the band");
pub(super) const REVERSE: Row = number("reverse_operation", 1, SYSINFO).values(&[is(0, "normal"), is(1, "reverse")]);
pub(super) const BANDWIDTHS: &[Label] = &[is(0, "25 kHz"), is(1, "50 kHz"), is(2, "100 kHz"), is(3, "150 kHz")];
pub(super) const QAM_LEVELS: &[Label] = &[is(1, "16-QAM"), is(2, "64-QAM")];

const fn scaled(name: &'static str, of: &'static str, segments: &'static [Segment]) -> Row {
    derived(name, Derivation::Scaled { of, segments }, SYSINFO)
}

pub(super) const PATH_LOSS_PARAMETERS: Row = include(&[
    number("ms_txpwr_max_cell", 3, SYSINFO)
        .some_values(&[is(0, Labels::RESERVED)])
        .about("the most that a radio sends"),
    scaled("ms_txpwr_max_cell_dbm", "ms_txpwr_max_cell", &[linear(1, 7, 5.0, 10.0)]),
    number("rxlev_access_min", 4, SYSINFO).about("the weakest signal at which a radio may use the cell"),
    scaled("rxlev_access_min_dbm", "rxlev_access_min", &[linear(0, 15, 5.0, -125.0)]),
]);

pub(super) const RADIO_PARAMETERS: Row = include(&[
    PATH_LOSS_PARAMETERS,
    number("access_parameter", 4, SYSINFO).about("the constant of open-loop power control"),
    scaled("access_parameter_dbm", "access_parameter", &[linear(0, 15, 2.0, -53.0)]),
    number("radio_downlink_timeout", 4, SYSINFO).some_values(&[is(0, "disabled")]),
    scaled("radio_downlink_timeout_timeslots", "radio_downlink_timeout", &[linear(1, 15, 144.0, 0.0)]),
]);

pub(super) const BS_LINK_IMBALANCE: Row = include(&[
    number("bs_link_imbalance", 4, "21.5.2a").values(&[
        is(0, "no information"),
        span(3, 7, "uplink stronger"),
        is(8, "balanced"),
        span(9, 13, "downlink stronger"),
    ]),
    derived(
        "bs_link_imbalance_db",
        Derivation::Scaled { of: "bs_link_imbalance", segments: &[linear(3, 13, 2.5, -20.0)] },
        "21.5.2a",
    ),
]);

pub(super) const DEFAULT_ACCESS: Row =
    composite("default_definition_for_access_code_a", SYSINFO, RANDOM_ACCESS_PARAMETERS);

pub(super) const TS_COMMON_FRAMES: Row = include(&[
    bits("ts_common_frames", Length::Exactly(18), "21.5.5").about("for frames 1 to 18, whether it is a common frame"),
    reserved(2),
]);

const fn supported(name: &'static str, clause: &'static str) -> Row {
    number(name, 1, clause).values(SUPPORTED)
}

pub(crate) const SECURITY_CLASS: Row =
    annotation("security_class", Kind::Uint, "the highest security class that the cell supports: 1, 2 or 3")
        .brief("security class {}");

pub(super) const SECURITY_PARAMETERS: &[Row] = &[
    number("authentication", 1, SECURITY).values(&[is(0, "not required"), is(1, "required")]),
    supported("security_class_1", SECURITY).about("whether a cell that encrypts admits radios that do not"),
    number("security_class_2_or_3", 1, SECURITY)
        .values(&[is(0, "class 2"), is(1, "class 3")])
        .about("without meaning in a cell that does not encrypt"),
];

const SECURITY_INFORMATION: Row = composite(
    "security_information",
    SECURITY,
    &[
        include(SECURITY_PARAMETERS),
        when("security_class_2_or_3", &[0], &[number("sckn", 5, SECURITY).about("the static cipher key's number")]),
        when(
            "security_class_2_or_3",
            &[1],
            &[
                supported("dck_retrieval_during_initial_cell_selection", SECURITY),
                supported("dck_retrieval_during_cell_re_selection", SECURITY),
                supported("linked_gck_crypto_periods", SECURITY),
                number("short_gck_vn", 2, SECURITY).about("the low bits of the linked group keys' version"),
            ],
        ),
    ],
);

pub(super) const QAM_SERVICES: &[Row] = &[
    supported("qam_25_khz_service", SYSINFO),
    supported("qam_50_khz_service", SYSINFO),
    supported("qam_100_khz_service", SYSINFO),
    supported("qam_150_khz_service", SYSINFO),
    reserved(3),
];

const SERVICES_HEAD: Row = include(&[
    SECURITY_INFORMATION,
    // Cells without the service send the reserved value, so it gives no note.
    number("sds_tl_addressing_method", 2, SYSINFO).some_values(&[
        is(0, "reserved, or no such service"),
        is(1, "service centre preferred"),
        is(2, "never by service centre"),
        is(3, "the radio's choice"),
    ]),
    supported("gck_supported", SYSINFO),
    number("section", 2, SYSINFO).values(&[is(0, "1"), is(1, "2"), is(2, "3"), is(3, "4")]),
    when("section", &[1], QAM_SERVICES),
    when("section", &[2, 3], &[reserved(7)]),
]);

const DATA_PRIORITY: Row = supported("data_priority_supported", SYSINFO);
const SECTION_1_END: Row = include(&[
    supported("d8psk_service", SYSINFO),
    number("section_2_information_sent", 1, SYSINFO).values(NO_OR_YES),
    number("section_3_information_sent", 1, SYSINFO).values(NO_OR_YES),
    number("section_4_information_sent", 1, SYSINFO).values(NO_OR_YES),
]);

const SECTION_1: &[Row] = &[
    DATA_PRIORITY,
    supported("extended_advanced_links_and_mac_u_blck_supported", SYSINFO),
    supported("qos_negotiation_supported", SYSINFO),
    SECTION_1_END,
];
const SECTION_1_DA: &[Row] =
    &[DATA_PRIORITY, reserved(1), supported("dqpsk_packet_data_service_supported", "21.4.4.1b"), SECTION_1_END];

pub(super) const EXTENDED_SERVICES: Row =
    composite("extended_services_broadcast", SYSINFO, &[SERVICES_HEAD, when("section", &[0], SECTION_1)]);
pub(super) const EXTENDED_DA_SERVICES: Row =
    composite("extended_da_services_broadcast", "21.4.4.1b", &[SERVICES_HEAD, when("section", &[0], SECTION_1_DA)]);
