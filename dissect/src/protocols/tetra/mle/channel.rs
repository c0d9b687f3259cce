//! Elements that describe radio channels and their classes.

use super::cell::NO_OR_YES;
use crate::language::*;
use crate::protocols::tetra::frequency::{DOWNLINK_HZ, UPLINK_HZ};

pub(super) const BANDWIDTH: Row =
    number("bandwidth", 3, "18.5.1c").values(&[is(0, "25 kHz"), is(1, "50 kHz"), is(2, "100 kHz"), is(3, "150 kHz")]);

pub(super) const MAXIMUM_MS_TRANSMIT_POWER: &[Row] = &[
    number("maximum_ms_transmit_power", 3, "18.5.13").some_values(&[is(0, Labels::RESERVED)]),
    derived(
        "maximum_ms_transmit_power_dbm",
        Derivation::Scaled { of: "maximum_ms_transmit_power", segments: &[linear(1, 7, 5.0, 10.0)] },
        "18.5.13",
    ),
];

pub(super) const MINIMUM_RX_ACCESS_LEVEL: &[Row] = &[
    number("minimum_rx_access_level", 4, "18.5.12"),
    derived(
        "minimum_rx_access_level_dbm",
        Derivation::Scaled { of: "minimum_rx_access_level", segments: &[linear(0, 15, 5.0, -125.0)] },
        "18.5.12",
    ),
];

pub(crate) const BAND_OFFSET_AND_SPACING: Row = include(&[
    number("frequency_band", 4, "18.5.11"),
    number("offset", 2, "18.5.11").values(&[
        is(0, "0 kHz"),
        is(1, "+6.25 kHz"),
        is(2, "-6.25 kHz"),
        is(3, "+12.5 kHz"),
    ]),
    number("duplex_spacing", 3, "18.5.11"),
]);

/// What a carrier number needs to give a frequency, where that differs from the serving cell's.
pub(super) const EXTENDED_CARRIER_NUMBERING: &[Row] =
    &[BAND_OFFSET_AND_SPACING, number("reverse_operation", 1, "18.5.11").values(&[is(0, "normal"), is(1, "reverse")])];

pub(crate) const fn downlink_hz(of: &'static [&'static str]) -> Row {
    derived("downlink_hz", Derivation::Computed { of, formula: &DOWNLINK_HZ }, "TS 100 392-15 5")
        .about("the downlink frequency, where the element names its band")
}

pub(super) const fn uplink_hz(of: &'static [&'static str]) -> Row {
    derived("uplink_hz", Derivation::Computed { of, formula: &UPLINK_HZ }, "TS 100 392-15 6")
        .about("the uplink frequency, where the element names its band")
}

const CHANNEL_CHARACTERISTICS: Row = composite(
    "channel_characteristics",
    "18.5.5a",
    &[
        number("modulation_mode", 3, "18.5.15a").values(&[is(0, "pi/4-DQPSK"), is(1, "D8PSK"), is(2, "QAM")]),
        BANDWIDTH,
        include(MAXIMUM_MS_TRANSMIT_POWER),
        include(MINIMUM_RX_ACCESS_LEVEL),
        reserved(5),
    ],
);

pub(super) const CHANNEL_CLASS_IDENTIFIER: Row =
    number("channel_class_identifier", 4, "18.5.5c").some_values(&[is(0, "not specified"), is(1, "conforming")]);

pub(super) const CHANNEL_IDENTIFIER: Row = number("channel_identifier", 5, "18.5.6a");

pub(super) const CHANNEL_CLASS: Row = composite(
    "channel_class",
    "18.5.5b",
    &[
        CHANNEL_CLASS_IDENTIFIER,
        CHANNEL_CHARACTERISTICS,
        number("bs_transmit_power_relative_to_main_carrier", 5, "18.5.2a")
            .some_values(&[span(0, 4, Labels::RESERVED), span(28, 31, Labels::RESERVED)]),
        derived(
            "bs_transmit_power_relative_to_main_carrier_db",
            Derivation::Scaled {
                of: "bs_transmit_power_relative_to_main_carrier",
                segments: &[linear(5, 27, 2.0, -32.0)],
            },
            "18.5.2a",
        ),
    ],
);

pub(super) const IRREGULAR_CHANNEL_DETAIL: Row = composite(
    "irregular_channel_detail",
    "18.5.21i",
    &[
        CHANNEL_IDENTIFIER,
        CHANNEL_CHARACTERISTICS,
        number("carrier_number", 12, "18.5.2c"),
        number("carrier_number_extension_flag", 1, "18.5.2e").values(NO_OR_YES),
        when(
            "carrier_number_extension_flag",
            &[1],
            &[
                composite("carrier_number_extension", "18.5.2d", EXTENDED_CARRIER_NUMBERING),
                downlink_hz(&["carrier_number", "frequency_band", "offset", "bandwidth"]),
                uplink_hz(&[
                    "carrier_number",
                    "frequency_band",
                    "offset",
                    "duplex_spacing",
                    "reverse_operation",
                    "bandwidth",
                ]),
            ],
        ),
    ],
);

pub(super) const CHANNELS_FOR_REMOVAL: &[Row] = &[
    number("number_of_channel_classes_for_removal", 4, "18.5.18g"),
    repeat(Count::By("number_of_channel_classes_for_removal"), &CHANNEL_CLASS_IDENTIFIER),
    number("number_of_channels_for_removal", 5, "18.5.18i"),
    repeat(Count::By("number_of_channels_for_removal"), &CHANNEL_IDENTIFIER),
];

pub(super) const REASON_FOR_THE_CHANNEL_REQUEST: Row = number("reason_for_the_channel_request", 3, "18.5.21a")
    .values(&[
        is(0, "unspecified"),
        is(1, "channel is radio relinquishable"),
        is(2, "channel is radio improvable"),
        is(3, "higher level of service"),
    ])
    .brief_unless(0, "{}");
