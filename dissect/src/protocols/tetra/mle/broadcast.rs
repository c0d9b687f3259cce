//! The PDUs that ride in the MAC's SYNC and SYSINFO PDUs (clause 18.4.2). They have no type and no O-bit.

use super::cell::*;
use crate::Layer;
use crate::language::*;
use crate::protocols::tetra::identity::{MCC, MNC};

const NETWORK: Row = include(&[MCC.brief("MCC {#}"), MNC.brief("MNC {}")]);
const SERVING_LOCATION_AREA: Row = LOCATION_AREA.brief("LA {}");

const SYNC: Table =
    downlink("D-MLE-SYNC", "18.4.2.1", &[NETWORK, NEIGHBOUR_CELL_BROADCAST, CELL_LOAD_CA, LATE_ENTRY_SUPPORTED]);

const SYNC_DA: Table = downlink(
    "D-MLE-SYNC-DA",
    "18.4.2.1a",
    &[
        NETWORK,
        CELL_LOAD_DA,
        SUBSCRIBER_CLASS,
        BS_SERVICE_DETAILS_DA,
        WIDE_AREA_CELL,
        C_I_PATH_MEASUREMENTS,
        reserved(1),
    ],
);

const SYSINFO: Table =
    downlink("D-MLE-SYSINFO", "18.4.2.2", &[SERVING_LOCATION_AREA, SUBSCRIBER_CLASS, BS_SERVICE_DETAILS]);

const SYSINFO_DA: Table = downlink(
    "D-MLE-SYSINFO-DA",
    "18.4.2.2a",
    &[
        NEIGHBOUR_CELL_BROADCAST,
        CELL_LOAD_DA,
        ROAMING_CONTROL,
        LATE_ENTRY_SUPPORTED,
        number("subscriber_class_included", 1, "18.5.22a").values(NO_OR_YES),
        when("subscriber_class_included", &[1], &[SUBSCRIBER_CLASS]),
        when("subscriber_class_included", &[0], &[SERVING_LOCATION_AREA, reserved(2)]),
        BS_SERVICE_DETAILS_DA,
        REGISTRATION,
        DE_REGISTRATION,
        CELL_TYPE_CHANGE_REGISTRATION,
        supported("al_roaming_supported", "18.5.1b").about("whether an advanced link survives a change of cell"),
        reserved(11),
    ],
);

const SYSINFO_Q: Table = downlink(
    "D-MLE-SYSINFO-Q",
    "18.4.2.3",
    &[
        NEIGHBOUR_CELL_BROADCAST,
        CELL_LOAD_CA,
        LATE_ENTRY_SUPPORTED,
        SERVING_LOCATION_AREA,
        SUBSCRIBER_CLASS,
        BS_SERVICE_DETAILS,
    ],
);

/// The 29 bits that end a SYNC.
pub(crate) static D_MLE_SYNC: Protocol = Protocol { layer: Layer::Mle, rows: &[one_of("pdu", &[SYNC])] };

/// The 54 bits that end a SYNC-DA.
pub(crate) static D_MLE_SYNC_DA: Protocol = Protocol { layer: Layer::Mle, rows: &[one_of("pdu", &[SYNC_DA])] };

/// The 42 bits that end a SYSINFO.
pub(crate) static D_MLE_SYSINFO: Protocol = Protocol { layer: Layer::Mle, rows: &[one_of("pdu", &[SYSINFO])] };

/// The 47 bits that end a SYSINFO-DA.
pub(crate) static D_MLE_SYSINFO_DA: Protocol = Protocol { layer: Layer::Mle, rows: &[one_of("pdu", &[SYSINFO_DA])] };

/// The 47 bits that end a SYSINFO-Q.
pub(crate) static D_MLE_SYSINFO_Q: Protocol = Protocol { layer: Layer::Mle, rows: &[one_of("pdu", &[SYSINFO_Q])] };
