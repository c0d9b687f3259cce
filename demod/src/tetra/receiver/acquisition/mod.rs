//! Acquisition: finds the slots of a downlink, and the single bursts of an uplink or of direct mode.

pub(crate) mod burst_search;
pub(crate) mod shared_search;
pub(crate) mod slot_search;
pub(crate) mod sync_scout;
