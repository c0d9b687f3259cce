//! Elements in which a radio says what it can do.

use crate::language::*;
use crate::protocols::tetra::mle::{NO_OR_YES, supported};

const fn feature(name: &'static str) -> Row {
    supported(name, "16.10.5")
}

pub(super) const CLASS_OF_MS: Row = composite(
    "class_of_ms",
    "16.10.5",
    &[
        number("frequency_simplex_duplex", 1, "16.10.5").values(&[is(0, "simplex"), is(1, "duplex and simplex")]),
        number("single_multislot_for_phase_modulation", 1, "16.10.5")
            .values(&[is(0, "single slot"), is(1, "multislot")]),
        feature("concurrent_multicarrier_operation"),
        feature("voice"),
        number("end_to_end_encryption", 1, "16.10.5").values(&[is(0, "supported"), is(1, "not supported")]),
        feature("circuit_mode_data"),
        feature("tetra_packet_data"),
        feature("fast_switching_on_a_phase_modulated_channel"),
        feature("dck_air_interface_encryption"),
        number("clch_needed_on_carrier_change", 1, "16.10.5").values(NO_OR_YES),
        feature("concurrent_circuit_mode_services"),
        feature("original_advanced_link"),
        feature("minimum_mode"),
        feature("carrier_specific_signalling_channel"),
        feature("authentication"),
        feature("sck_air_interface_encryption"),
        number("tetra_air_interface_standard_version_number", 3, "16.10.5").some_values(&[
            is(0, "edition 1 without security"),
            is(1, "edition 1 with security"),
            is(2, "V2.3.2 to V2.6.1"),
            is(3, "V3.1.1 or later"),
            // A radio that is newer than the standard is not at fault, so these get no note.
            span(4, 7, "reserved for later versions"),
        ]),
        feature("common_scch"),
        reserved(1),
        feature("mac_d_blck_pdu_and_augmented_channel_allocation"),
        feature("extended_advanced_links"),
        feature("d8psk"),
    ],
);

const QAM_CAPABILITIES: Row = composite(
    "qam_capabilities",
    "16.10.41a",
    &[
        number("maximum_downlink_qam_modulation_level", 3, "16.10.41a").values(&[is(1, "16-QAM"), is(2, "64-QAM")]),
        supported("qam_fast_switching", "16.10.41a"),
        supported("qam_in_25_khz_bandwidth", "16.10.41a"),
        supported("qam_in_50_khz_bandwidth", "16.10.41a"),
        supported("qam_in_100_khz_bandwidth", "16.10.41a"),
        supported("qam_in_150_khz_bandwidth", "16.10.41a"),
        reserved(6),
        number("multislot_single_slot_for_qam", 1, "16.10.41a").values(&[is(0, "multislot"), is(1, "single slot")]),
        number("clch_q_needed_on_carrier_change", 1, "16.10.41a").values(NO_OR_YES),
    ],
);

const DIRECT_ACCESS: u64 = 1;
const RESERVED_CAPABILITIES: &[Row] = &[reserved(16)];

pub(super) const EXTENDED_CAPABILITIES: Row = composite(
    "extended_capabilities",
    "16.10.10a",
    &[
        supported("air_to_ground", "16.10.10a"),
        number("cell_type_request", 3, "16.10.10a").values(CELL_TYPES),
        when(
            "cell_type_request",
            &[DIRECT_ACCESS],
            &[supported("pi_4_dqpsk_packet_data", "16.10.10a"), supported("part_time_reception", "16.10.10a")],
        ),
        unless("cell_type_request", &[DIRECT_ACCESS], &[reserved(2)]),
        supported("ca_capability", "16.10.10a").about("conventional access"),
        supported("da_capability", "16.10.10a").about("direct access"),
        reserved(10),
        optional_type2(&[
            &[QAM_CAPABILITIES],
            RESERVED_CAPABILITIES,
            RESERVED_CAPABILITIES,
            RESERVED_CAPABILITIES,
            RESERVED_CAPABILITIES,
            RESERVED_CAPABILITIES,
            RESERVED_CAPABILITIES,
            RESERVED_CAPABILITIES,
        ]),
    ],
);

pub(super) const CELL_TYPES: &[Label] = &[is(0, "conventional access"), is(DIRECT_ACCESS, "direct access")];

pub(super) const FREQUENCY_BAND_DEFINITION: Row = composite(
    "frequency_band_definition",
    "16.10.11a",
    &[
        number("lower_edge_carrier", 12, "16.10.11a"),
        number("lower_edge_frequency_band", 4, "16.10.11a"),
        number("upper_edge_carrier", 12, "16.10.11a"),
        number("upper_edge_frequency_band", 4, "16.10.11a"),
        number("duplex_spacing", 3, "16.10.11a"),
        number("reverse_operation_types", 2, "16.10.11a").values(&[
            is(1, "reverse only"),
            is(2, "normal only"),
            is(3, "normal and reverse"),
        ]),
    ],
)
.about("a range of downlink frequencies that the radio can use");
