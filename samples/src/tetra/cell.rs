//! What the cell says about itself (TS 100 392-2 clauses 18.4.1.4.1, 18.4.2 and 21.4.4).

use jiff::Timestamp;
use jiff::tz::Offset;
use serde_json::{Map, Value, json};
use tetrascope_dissect::{Bits, CellCode, Channel, Direction, MacChannel, TdmaTime};

use super::blocks::merged;
use super::carriers::Carriers;
use super::security::Period;
use crate::error::{Result, ensure};
use crate::file::{self, Service};

const MOST_NEIGHBOURS: usize = 7;
const DEFAULT_ACCESS: u8 = 2;
const EXTENDED_SERVICES: u8 = 3;

pub(super) struct Cell {
    pub(super) code: CellCode,
    pub(super) carriers: Carriers,
    pub(super) idle_sync: bool,
    /// Whether its further carriers are on the air only while they are used.
    pub(super) is_keyed: bool,
    /// Whether it takes turns with other cells on its main carrier.
    pub(super) is_sharing: bool,
    /// The slots between two D-NWRK-BROADCASTs, if it has anything to broadcast.
    pub(super) broadcast_interval: Option<i64>,
    pub(super) security_class: i64,
    pub(super) location_area: u16,
    load: u8,
    network_time: bool,
    neighbours: Vec<Value>,
    /// The D-MLE-SYSINFO.
    details: Value,
}

impl Cell {
    pub(super) fn new(cell: &file::Cell, is_sharing: bool) -> Result<Self> {
        let interval = cell.broadcast_interval.slots();
        ensure!(interval >= file::Time::seconds(1.0).slots(), "broadcast_interval is too short; make it 1 s or more");
        ensure!(cell.neighbour.len() <= MOST_NEIGHBOURS, "the cell has over {MOST_NEIGHBOURS} neighbours; remove some");
        let carriers = Carriers::new(cell)?;
        let neighbour = |(identifier, neighbour): (u8, &file::Neighbour)| {
            let fields = json!({
                "cell_identifier_ca": identifier, "cell_load_ca": neighbour.load as u8,
                "location_area": neighbour.location_area.map(|area| area.0),
            });
            Ok(merged(carriers.neighbour(neighbour.frequency)?, fields))
        };
        let neighbours = (1..).zip(&cell.neighbour).map(neighbour).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            code: CellCode { mcc: cell.mcc.0 as u16, mnc: cell.mnc.0 as u16, colour_code: cell.colour_code.0 as u8 },
            carriers,
            idle_sync: cell.idle_sync,
            is_keyed: cell.keyed,
            is_sharing,
            broadcast_interval: (cell.network_time || !neighbours.is_empty()).then_some(interval),
            security_class: cell.security_class.0,
            location_area: cell.location_area.0 as u16,
            load: cell.load as u8,
            network_time: cell.network_time,
            neighbours,
            details: details(cell),
        })
    }

    pub(super) fn sync(&self, time: TdmaTime) -> Result<Bits> {
        let record = json!({
            "mac": {
                "pdu": "SYNC", "system_code": 3, "colour_code": self.code.colour_code,
                "timeslot_number": time.timeslot - 1, "frame_number": time.frame, "multiframe_number": time.multiframe,
                "sharing_mode": u8::from(self.is_sharing),
            },
            "mle": {
                "pdu": "D-MLE-SYNC", "mcc": self.code.mcc, "mnc": self.code.mnc,
                "neighbour_cell_broadcast": {"broadcast_supported": u8::from(!self.neighbours.is_empty())},
                "cell_load_ca": self.load, "late_entry_supported": 1,
            },
        });
        Ok(MacChannel::from(Channel::Bsch).encode(Direction::Downlink, &record)?)
    }

    /// Its optional part is either the extended services or the rules for random access.
    pub(super) fn sysinfo(&self, hyperframe: u16, with_services: bool, keys: Option<(&Period, bool)>) -> Result<Bits> {
        let common = json!({
            "pdu": "SYSINFO",
            "ms_txpwr_max_cell": 5, "rxlev_access_min": 3, "access_parameter": 7, "radio_downlink_timeout": 3,
        });
        let (version, number) = keys.map_or((1, None), |(period, _)| (period.version, period.key.number));
        let encrypts = self.security_class > 1;
        let counter = if encrypts && with_services {
            json!({"hyperframe_cipher_key_flag": 1, "cck_identifier_or_sck_version_number": version})
        } else {
            json!({"hyperframe_number": hyperframe})
        };
        let optional = if with_services {
            let security = json!({"security_class_1": 1, "security_class_2_or_3": u8::from(self.security_class == 3)});
            let security = merged(security, json!({"sckn": number.map(|number| number.saturating_sub(1))}));
            let has_gcks = u8::from(keys.is_some_and(|(_, has_gcks)| has_gcks));
            let services =
                json!({"security_information": security, "sds_tl_addressing_method": 2, "gck_supported": has_gcks});
            json!({"optional_field_flag": EXTENDED_SERVICES, "extended_services_broadcast": services})
        } else {
            let access = json!({"imm": 15, "wt": 5, "nu": 5});
            json!({"optional_field_flag": DEFAULT_ACCESS, "default_definition_for_access_code_a": access})
        };
        let mac = [self.carriers.main(), counter, optional].into_iter().fold(common, merged);
        Ok(MacChannel::from(Channel::Bnch).encode(Direction::Downlink, &json!({"mac": mac, "mle": self.details}))?)
    }

    pub(super) fn network_broadcast(&self, now: Timestamp) -> Value {
        let fixed = json!({
            "pdu": "D-NWRK-BROADCAST", "cell_load_ca": self.load,
            "cell_re_select_parameters": {
                "slow_reselect_threshold_above_fast": 5, "fast_reselect_threshold": 3,
                "slow_reselect_hysteresis": 3, "fast_reselect_hysteresis": 2,
            },
        });
        let optional = json!({
            "tetra_network_time": self.network_time.then(|| network_time(now)),
            "neighbour_cell_information_for_ca": (!self.neighbours.is_empty()).then_some(&self.neighbours),
        });
        json!({"mle": merged(fixed, optional)})
    }
}

fn details(cell: &file::Cell) -> Value {
    let admits = |class| cell.subscriber_classes.as_ref().is_none_or(|admitted| admitted.contains(&file::Whole(class)));
    let classes: Map<_, _> = (1..=16).map(|class| (format!("class_{class}"), u8::from(admits(class)).into())).collect();
    let has = |service| u8::from(cell.services.contains(&service));
    json!({
        "pdu": "D-MLE-SYSINFO", "location_area": cell.location_area.0, "subscriber_class": classes,
        "bs_service_details": {
            "registration": has(Service::Registration),
            "de_registration": has(Service::DeRegistration),
            "priority_cell": has(Service::PriorityCell),
            "minimum_mode_service": 1,
            "migration": has(Service::Migration),
            "system_wide_services": has(Service::SystemWide),
            "tetra_voice_service": has(Service::Voice),
            "circuit_mode_data_service": has(Service::CircuitData),
            "sndcp_service": has(Service::PacketData),
            "air_interface_encryption_service": u8::from(cell.security_class.0 > 1),
            "advanced_link_supported": has(Service::AdvancedLink),
        },
    })
}

/// Clause 18.5.24: the year since 2000, and steps of two seconds since it began.
fn network_time(now: Timestamp) -> Value {
    let now = Offset::UTC.to_datetime(now);
    let seconds = now.duration_since(now.first_of_year().start_of_day()).as_secs();
    json!({"utc_time": seconds / 2, "year": now.year() - 2000})
}
