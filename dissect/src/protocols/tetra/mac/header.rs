//! What the procedures need to know of a dissected MAC header.

use super::length::{self, LengthCodes};
use crate::types::tree::{Entry, Stored};
use crate::{Direction, Tree};

/// Whom a PDU comes from or is meant for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Address {
    /// An SSI or USSI.
    Identity(u32),
    /// An SMI, which may have the same number as another radio's SSI (clause 23.4.1.2.4).
    Management(u32),
    Encrypted(u32),
    Label(u16),
}

/// A PDU's part in carrying a TM-SDU.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Role {
    Whole,
    Start,
    Middle,
    End,
    Null,
    /// Its table declares all of it, or it cannot be read.
    #[default]
    Other,
}

/// A basic slot grant (clause 21.5.6).
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Grant {
    pub(super) capacity: u64,
    pub(super) delay: u64,
}

/// Where a channel allocation sends a radio.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Allocation {
    /// Timeslot 1 is the highest of four bits.
    pub(super) timeslots: u8,
    pub(super) carrier_number: u64,
    pub(super) downlink_hz: Option<u64>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Header {
    pub(super) role: Role,
    pub(super) has_fill_bits: bool,
    pub(super) encrypted: bool,
    /// Whether it was encrypted on the air, and is read in clear.
    pub(super) decrypted: bool,
    pub(super) length: Option<(u64, &'static LengthCodes)>,
    /// Whether the length is that of an advanced link segment, without being stated.
    pub(super) implicit_length: bool,
    pub(super) address: Option<Address>,
    /// An event label that comes beside the address that it will stand for.
    pub(super) assigned_label: Option<u16>,
    pub(super) requirement: Option<u64>,
    pub(super) grant: Option<Grant>,
    pub(super) grant_on_allocated_channel: bool,
    pub(super) allocation: Option<Allocation>,
    /// Whether it assigns a channel, an event label or a usage marker.
    pub(super) assigns: bool,
    pub(super) controls_power: bool,
}

/// For a PDU that carries a TM-SDU: its role as far as its name tells, and the codes of its length indication.
pub(super) fn role_and_codes(name: &str, direction: Direction) -> Option<(Role, Option<&'static LengthCodes>)> {
    Some(match (name, direction) {
        ("MAC-RESOURCE", _) => (Role::Whole, Some(&length::RESOURCE)),
        ("MAC-ACCESS", _) => (Role::Whole, Some(&length::ACCESS)),
        ("MAC-DATA", _) => (Role::Whole, Some(&length::DATA)),
        ("MAC-D-BLCK" | "MAC-U-BLCK", _) => (Role::Whole, None),
        ("MAC-FRAG", _) => (Role::Middle, None),
        ("MAC-END", Direction::Downlink) => (Role::End, Some(&length::DOWNLINK_END)),
        ("MAC-END", Direction::Uplink) => (Role::End, Some(&length::UPLINK_END)),
        ("MAC-END-HU", _) => (Role::End, Some(&length::END_HU)),
        _ => return None,
    })
}

impl Header {
    pub(super) fn of(tree: &Tree, direction: Direction) -> Self {
        let entries = tree.layers.first().map_or(&[][..], |nodes| &nodes.entries);
        let Some(Entry { value: Stored::Table(table), .. }) = entries.first() else { return Self::default() };
        let Some((role, codes)) = role_and_codes(table.name, direction) else { return Self::default() };
        let mut header = Self { role, implicit_length: role == Role::Whole && codes.is_none(), ..Self::default() };
        for entry in entries {
            if let Stored::Uint(value) = entry.value {
                header.take(entry.field.name, value, codes, direction);
            }
        }
        header
    }

    fn take(&mut self, name: &str, value: u64, codes: Option<&'static LengthCodes>, direction: Direction) {
        match name {
            "fill_bit_indication" => self.has_fill_bits = value == 1,
            "position_of_grant" => self.grant_on_allocated_channel = value == 1,
            "encryption_mode" | "encrypted_flag" => self.encrypted = value != 0,
            "length_indication" => {
                self.length = codes.map(|codes| (value, codes));
                match (self.role, value, direction) {
                    (Role::Whole, length::FRAGMENTATION, _) => self.role = Role::Start,
                    (Role::Whole, 0, Direction::Uplink) => self.role = Role::Null,
                    _ => {}
                }
            }
            "address_type" if value == 0 && direction == Direction::Downlink => self.role = Role::Null,
            "fragmentation_flag" if value == 1 => self.role = Role::Start,
            "ssi" | "ussi" => self.address = Some(Address::Identity(value as u32)),
            "smi" => self.address = Some(Address::Management(value as u32)),
            "encrypted_ssi" => self.address = Some(Address::Encrypted(value as u32)),
            "event_label" if self.address.is_some() => (self.assigned_label, self.assigns) = (Some(value as u16), true),
            "usage_marker" | "channel_allocation_flag" => self.assigns |= value != 0,
            "event_label" => self.address = Some(Address::Label(value as u16)),
            "reservation_requirement" => self.requirement = Some(value),
            "power_control" => self.controls_power = true,
            "capacity_allocation" => self.grant.get_or_insert_default().capacity = value,
            "granting_delay" => self.grant.get_or_insert_default().delay = value,
            "timeslot_assigned" => self.allocation.get_or_insert_default().timeslots = value as u8,
            "carrier_number" => self.allocation.get_or_insert_default().carrier_number = value,
            _ => {}
        }
    }

    /// Whether it has an order that holds at once, even if its message is still to come.
    pub(super) fn commands(&self) -> bool {
        self.grant.is_some() || self.controls_power
    }

    /// The SSI of a PDU with this header, once its address is resolved.
    pub(super) fn ssi(&self) -> Option<u32> {
        match self.address {
            Some(Address::Identity(ssi)) if !self.encrypted => Some(ssi),
            _ => None,
        }
    }
}
