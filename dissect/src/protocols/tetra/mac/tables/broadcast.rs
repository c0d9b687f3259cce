//! The SYNC and SYSINFO PDUs (clause 21.4.4).

use super::cell::*;
use super::elements::{NO_OR_YES, pdu_type};
use crate::language::*;
use crate::protocols::tetra::frequency::{DOWNLINK_HZ, UPLINK_HZ};
use crate::protocols::tetra::mle;

const INFO: &str = "21.4.4.1";
const INFO_DA: &str = "21.4.4.1b";
const TIMING: &str = "21.4.4.2";
const TIMING_DA: &str = "21.4.4.2a";

pub(super) const fn broadcast_type(value: u64) -> Row {
    fixed("broadcast_type", 2, value, "21.4.4.0")
}

const fn downlink_hz(of: &'static [&'static str]) -> Row {
    derived("downlink_hz", Derivation::Computed { of, formula: &DOWNLINK_HZ }, INFO)
        .about("the main carrier's downlink")
        .brief("main carrier {M}")
}

const fn uplink_hz(of: &'static [&'static str]) -> Row {
    derived("uplink_hz", Derivation::Computed { of, formula: &UPLINK_HZ }, INFO).about("the main carrier's uplink")
}

const SECONDARY_CHANNELS: Row = number("number_of_common_secondary_control_channels", 2, INFO);

const MAIN_CARRIER: Row = include(&[
    number("main_carrier", 12, INFO),
    FREQUENCY_BAND,
    OFFSET,
    DUPLEX_SPACING,
    REVERSE,
    downlink_hz(&["main_carrier", "frequency_band", "offset"]),
    uplink_hz(&["main_carrier", "frequency_band", "offset", "duplex_spacing", "reverse_operation"]),
    SECONDARY_CHANNELS,
    RADIO_PARAMETERS,
]);

const HYPERFRAME_NUMBER: Row = number("hyperframe_number", 16, INFO);
const KEY_VERSION: Row = number("cck_identifier_or_sck_version_number", 16, INFO);

const ALTERNATING_PARTS: Row = include(&[
    number("hyperframe_cipher_key_flag", 1, INFO).values(&[is(0, "hyperframe number"), is(1, "cipher key")]),
    when("hyperframe_cipher_key_flag", &[0], &[HYPERFRAME_NUMBER]),
    when("hyperframe_cipher_key_flag", &[1], &[KEY_VERSION]),
    number("optional_field_flag", 2, INFO).brief("{}").values(&[
        is(0, "common frames of even multiframes"),
        is(1, "common frames of odd multiframes"),
        is(2, "default access code A"),
        is(3, "extended services"),
    ]),
    when("optional_field_flag", &[0, 1], &[TS_COMMON_FRAMES]),
    when("optional_field_flag", &[2], &[DEFAULT_ACCESS]),
    when("optional_field_flag", &[3], &[EXTENDED_SERVICES]),
    SECURITY_CLASS,
]);

const MLE_SYSINFO: Row = carries(&mle::D_MLE_SYSINFO, Length::Exactly(42));
const MLE_SYSINFO_Q: Row = carries(&mle::D_MLE_SYSINFO_Q, Length::Exactly(47));
const MLE_SYSINFO_DA: Row = carries(&mle::D_MLE_SYSINFO_DA, Length::Exactly(47));
const MLE_SYNC: Row = carries(&mle::D_MLE_SYNC, Length::Exactly(29));
const MLE_SYNC_DA: Row = carries(&mle::D_MLE_SYNC_DA, Length::Exactly(54));

pub(super) const SYSINFO: Table =
    downlink("SYSINFO", INFO, &[pdu_type(2), broadcast_type(0), MAIN_CARRIER, ALTERNATING_PARTS, MLE_SYSINFO]);

pub(super) const D8PSK_SYSINFO: Table = downlink(
    "SYSINFO",
    INFO,
    &[pdu_type(2), broadcast_type(0), MAIN_CARRIER, ALTERNATING_PARTS, reserved(28), MLE_SYSINFO],
);

pub(super) const SYSINFO_Q: Table = downlink(
    "SYSINFO-Q",
    "21.4.4.1a",
    &[
        pdu_type(2),
        broadcast_type(0),
        MAIN_CARRIER,
        KEY_VERSION,
        DEFAULT_ACCESS,
        EXTENDED_SERVICES,
        reserved(39),
        SECURITY_CLASS,
        MLE_SYSINFO_Q,
    ],
);

const DA_BANDWIDTH: Row = number("da_main_carrier_bandwidth", 3, INFO_DA).values(BANDWIDTHS);
const DA_FREQUENCY: Row = include(&[
    number("da_main_carrier", 12, INFO_DA),
    FREQUENCY_BAND,
    OFFSET,
    downlink_hz(&["da_main_carrier", "frequency_band", "offset", "da_main_carrier_bandwidth"]),
]);
const U_PLANE_DTX: Row = number("u_plane_dtx", 1, TIMING)
    .values(&[is(0, "not allowed"), is(1, "allowed")])
    .about("whether traffic may be sent with gaps");

const DA_MAIN_CARRIER: Row = include(&[
    DA_BANDWIDTH,
    DA_FREQUENCY,
    DUPLEX_SPACING,
    REVERSE,
    uplink_hz(&[
        "da_main_carrier",
        "frequency_band",
        "offset",
        "duplex_spacing",
        "reverse_operation",
        "da_main_carrier_bandwidth",
    ]),
    number("usage_of_common_control_channel_slots", 1, INFO_DA)
        .values(&[is(0, "one common control channel"), is(1, "secondary control channels")]),
    when(
        "usage_of_common_control_channel_slots",
        &[0],
        &[number("number_of_slots_used_for_mcch_q", 2, INFO_DA).values(&[
            is(0, "1 slot"),
            is(1, "2 slots"),
            is(2, "3 slots"),
            is(3, "4 slots"),
        ])],
    ),
    when("usage_of_common_control_channel_slots", &[1], &[SECONDARY_CHANNELS]),
]);

const DA_SERVICES: Row = include(&[
    EXTENDED_DA_SERVICES,
    number("maximum_uplink_qam_modulation_level", 3, INFO_DA).values(QAM_LEVELS),
    BS_LINK_IMBALANCE,
    U_PLANE_DTX,
    number("phase_modulation_carrier_sharing_mode", 1, INFO_DA).values(&[is(0, "not used"), is(1, "may be used")]),
    number("enhanced_energy_economy_available", 1, INFO_DA).values(NO_OR_YES),
    number("part_time_reception", 1, INFO_DA).values(&[is(0, "not permitted"), is(1, "permitted")]),
    reserved(8),
    SECURITY_CLASS,
    MLE_SYSINFO_DA,
]);

const DA_COUNTERS: Row = include(&[HYPERFRAME_NUMBER, KEY_VERSION]);

/// As it is sent in a phase modulation.
pub(super) const SYSINFO_DA: Table = downlink(
    "SYSINFO-DA",
    INFO_DA,
    &[pdu_type(2), broadcast_type(2), DA_MAIN_CARRIER, reserved(15), DA_COUNTERS, reserved(20), DA_SERVICES],
);

pub(super) const QAM_SYSINFO_DA: Table = downlink(
    "SYSINFO-DA",
    INFO_DA,
    &[pdu_type(2), broadcast_type(2), DA_MAIN_CARRIER, RADIO_PARAMETERS, DA_COUNTERS, DEFAULT_ACCESS, DA_SERVICES],
);

pub(crate) const SLOT_NUMBER: Row = include(&[
    number("timeslot_number", 2, TIMING).values(&[
        is(0, "timeslot 1"),
        is(1, "timeslot 2"),
        is(2, "timeslot 3"),
        is(3, "timeslot 4"),
    ]),
    number("frame_number", 5, TIMING).some_values(&[is(0, Labels::RESERVED), span(19, 31, Labels::RESERVED)]),
    number("multiframe_number", 6, TIMING).some_values(&[is(0, Labels::RESERVED), span(61, 63, Labels::RESERVED)]),
]);

const SYNC_HEAD: Row = include(&[
    number("system_code", 4, TIMING).about("the edition of the air interface").values(&[
        is(0, "edition 1"),
        is(1, "edition 1 with security"),
        is(2, "version 2.3.2 to 2.6.1"),
        is(3, "version 3.1.1 or later"),
        span(10, 15, "direct mode"),
    ]),
    number("colour_code", 6, TIMING).some_values(&[is(0, "predefined scrambling")]).brief("colour code {}"),
    SLOT_NUMBER,
]);

pub(super) const SYNC: Table = downlink(
    "SYNC",
    TIMING,
    &[
        SYNC_HEAD,
        number("sharing_mode", 2, TIMING).brief_unless(0, "{}").values(&[
            is(0, "continuous transmission"),
            is(1, "carrier sharing"),
            is(2, "MCCH sharing"),
            is(3, "traffic carrier sharing"),
        ]),
        number("ts_reserved_frames", 3, TIMING).about("under MCCH sharing, in two multiframes").values(&[
            is(0, "1 frame"),
            is(1, "2 frames"),
            is(2, "3 frames"),
            is(3, "4 frames"),
            is(4, "6 frames"),
            is(5, "9 frames"),
            is(6, "12 frames"),
            is(7, "18 frames"),
        ]),
        U_PLANE_DTX,
        number("frame_18_extension", 1, TIMING).values(&[is(0, "not allowed"), is(1, "allowed")]),
        reserved(1),
        MLE_SYNC,
    ],
);

pub(super) const SYNC_DA: Table = downlink(
    "SYNC-DA",
    TIMING_DA,
    &[
        SYNC_HEAD,
        DA_BANDWIDTH,
        number("carrier_flag", 1, TIMING_DA).values(&[is(0, "another carrier"), is(1, "the DA main carrier")]),
        when("carrier_flag", &[0], &[DA_FREQUENCY]),
        when("carrier_flag", &[1], &[mle::LOCATION_AREA, reserved(4)]),
        PATH_LOSS_PARAMETERS,
        composite("security_parameters", "EN 300 392-7 A.8.77a", SECURITY_PARAMETERS),
        composite("extended_services_broadcast", INFO, QAM_SERVICES),
        reserved(1),
        SECURITY_CLASS,
        MLE_SYNC_DA,
    ],
);
