//! Elements that describe a cell, be it the serving one or a neighbour.

use crate::language::*;

const SUPPORTED: &[Label] = &[is(0, "not supported"), is(1, "supported")];
const REQUIRED: &[Label] = &[is(0, "not required"), is(1, "required")];
const PERMITTED: &[Label] = &[is(0, "not permitted"), is(1, "permitted")];
const LOAD: &[Label] = &[is(0, "low"), is(1, "high")];
pub(crate) const NO_OR_YES: &[Label] = &[is(0, "no"), is(1, "yes")];

pub(crate) const fn supported(name: &'static str, clause: &'static str) -> Row {
    number(name, 1, clause).values(SUPPORTED)
}

pub(crate) const LOCATION_AREA: Row = number("location_area", 14, "18.5.9");

const fn class(name: &'static str) -> Row {
    number(name, 1, "18.5.22").about("1 if this subscriber class is included")
}

/// The classes that a cell admits, or that a subscriber belongs to.
#[rustfmt::skip]
pub(crate) const SUBSCRIBER_CLASS: Row = composite("subscriber_class", "18.5.22", &[
    class("class_1"), class("class_2"), class("class_3"), class("class_4"),
    class("class_5"), class("class_6"), class("class_7"), class("class_8"),
    class("class_9"), class("class_10"), class("class_11"), class("class_12"),
    class("class_13"), class("class_14"), class("class_15"), class("class_16"),
]);

pub(super) const REGISTRATION: Row = number("registration", 1, "18.5.21b").values(REQUIRED);
pub(super) const DE_REGISTRATION: Row =
    number("de_registration", 1, "18.5.6e").values(&[is(0, "not required"), is(1, "requested")]);
const PRIORITY_CELL: Row = number("priority_cell", 1, "18.5.2.1").values(NO_OR_YES);
const MIGRATION: Row = supported("migration", "18.5.2.1");
const SYSTEM_WIDE_SERVICES: Row = number("system_wide_services", 1, "18.5.2.1")
    .values(&[is(0, "temporarily not supported"), is(1, "normal mode")])
    .brief_unless(1, "system-wide services {}");
const TETRA_VOICE_SERVICE: Row = supported("tetra_voice_service", "18.5.2.1");
const CIRCUIT_MODE_DATA_SERVICE: Row = supported("circuit_mode_data_service", "18.5.2.1");
const AIR_INTERFACE_ENCRYPTION_SERVICE: Row = supported("air_interface_encryption_service", "18.5.2.1");

pub(super) const BS_SERVICE_DETAILS: Row = composite(
    "bs_service_details",
    "18.5.2.1",
    &[
        REGISTRATION,
        DE_REGISTRATION,
        PRIORITY_CELL,
        number("minimum_mode_service", 1, "18.5.2.1").values(&[is(0, "may be used"), is(1, "never used")]),
        MIGRATION,
        SYSTEM_WIDE_SERVICES,
        TETRA_VOICE_SERVICE,
        CIRCUIT_MODE_DATA_SERVICE,
        reserved(1),
        supported("sndcp_service", "18.5.2.1"),
        AIR_INTERFACE_ENCRYPTION_SERVICE,
        supported("advanced_link_supported", "18.5.2.1"),
    ],
);

pub(super) const BS_SERVICE_DETAILS_DA: Row = composite(
    "bs_service_details_da",
    "18.5.2.2",
    &[
        PRIORITY_CELL,
        MIGRATION,
        SYSTEM_WIDE_SERVICES,
        TETRA_VOICE_SERVICE,
        CIRCUIT_MODE_DATA_SERVICE,
        reserved(1),
        AIR_INTERFACE_ENCRYPTION_SERVICE,
    ],
);

pub(super) const NEIGHBOUR_CELL_BROADCAST: Row = composite(
    "neighbour_cell_broadcast",
    "18.5.16",
    &[
        supported("broadcast_supported", "18.5.16").about("whether the cell broadcasts its neighbours"),
        supported("enquiry_supported", "18.5.16").about("whether a radio may ask for the neighbours"),
    ],
);

pub(super) const CELL_LOAD_CA: Row = number("cell_load_ca", 2, "18.5.3b")
    .values(&[is(0, "unknown"), is(1, "low"), is(2, "medium"), is(3, "high")])
    .about("the load of a conventional-access cell");

pub(super) const CELL_LOAD_DA: Row = composite(
    "cell_load_da",
    "18.5.3c",
    &[
        number("tch_load", 1, "18.5.3c").values(LOAD),
        number("pdch_load", 1, "18.5.3c").values(LOAD),
        number("control_channel_sds_load", 1, "18.5.3c").values(LOAD),
    ],
)
.about("the load of a direct-access cell");

pub(super) const LATE_ENTRY_SUPPORTED: Row = supported("late_entry_supported", "18.5.8");
pub(super) const WIDE_AREA_CELL: Row = number("wide_area_cell", 1, "18.5.26").values(NO_OR_YES);
pub(super) const C_I_PATH_MEASUREMENTS: Row =
    number("c_i_path_measurements", 2, "18.5.2b").values(&[is(0, "RSSI"), is(1, "RSSI or C/I"), is(2, "C/I")]);
pub(super) const CELL_TYPE_CHANGE_REGISTRATION: Row =
    number("cell_type_change_registration", 1, "18.5.5").values(REQUIRED);
pub(super) const ROAMING_CONTROL: Row = include(&[
    number("roaming_control_for_individual_services", 1, "18.5.21g").values(PERMITTED).about("roaming by cell load"),
    number("roaming_control_for_group_services_and_idle_mss", 1, "18.5.21h")
        .values(PERMITTED)
        .about("roaming by cell load"),
]);

const fn in_2_db_steps(name: &'static str, of: &'static str) -> Row {
    derived(name, Derivation::Scaled { of, segments: const { &[linear(0, 15, 2.0, 0.0)] } }, "18.5.4")
}

pub(super) const CELL_RE_SELECT_PARAMETERS: Row = composite(
    "cell_re_select_parameters",
    "18.5.4",
    &[
        number("slow_reselect_threshold_above_fast", 4, "18.5.4"),
        in_2_db_steps("slow_reselect_threshold_above_fast_db", "slow_reselect_threshold_above_fast"),
        number("fast_reselect_threshold", 4, "18.5.4"),
        in_2_db_steps("fast_reselect_threshold_db", "fast_reselect_threshold"),
        number("slow_reselect_hysteresis", 4, "18.5.4"),
        in_2_db_steps("slow_reselect_hysteresis_db", "slow_reselect_hysteresis"),
        number("fast_reselect_hysteresis", 4, "18.5.4"),
        in_2_db_steps("fast_reselect_hysteresis_db", "fast_reselect_hysteresis"),
    ],
);

pub(super) const SECURITY_PARAMETERS: Row = composite(
    "security_parameters",
    "EN 300 392-7 A.8.77a",
    &[
        number("authentication", 1, "EN 300 392-7 A.8.77a").values(REQUIRED),
        supported("security_class_1", "EN 300 392-7 A.8.77a"),
        number("security_class_2_or_3", 1, "EN 300 392-7 A.8.77a")
            .values(&[is(0, "class 2"), is(1, "class 3")])
            .about("without meaning in a cell that has no air interface encryption"),
    ],
);
