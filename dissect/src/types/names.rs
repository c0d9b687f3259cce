//! The names that users give to identities.

use std::collections::BTreeMap;

use crate::Tsi;
use crate::language::Labels;

/// Names for subscribers and groups. The default has only those that the standards define.
#[derive(Debug, Clone, Default)]
pub struct Names {
    ssis: BTreeMap<u32, String>,
    tsis: BTreeMap<Tsi, String>,
    rfsis: BTreeMap<u32, String>,
    operational_groups: BTreeMap<u16, String>,
}

impl Names {
    /// Names an SSI, and returns the name that the user gave it before.
    pub fn insert(&mut self, ssi: u32, name: impl Into<String>) -> Option<String> {
        self.ssis.insert(ssi, name.into())
    }

    /// Names a radio or group of another network, and returns the name that the user gave it before.
    pub fn insert_tsi(&mut self, tsi: Tsi, name: impl Into<String>) -> Option<String> {
        self.tsis.insert(tsi, name.into())
    }

    /// The user's name for a radio or group of another network, else the standard's for its SSI.
    pub fn tsi(&self, tsi: Tsi) -> Option<&str> {
        self.tsis.get(&tsi).map(String::as_str).or_else(|| tsi.ssi.purpose())
    }

    /// Names a TETRAPOL subscriber, and returns the name that the user gave it before.
    pub fn insert_rfsi(&mut self, rfsi: u32, name: impl Into<String>) -> Option<String> {
        self.rfsis.insert(rfsi, name.into())
    }

    /// Names a TETRAPOL group, and returns the name that the user gave it before.
    pub fn insert_operational_group(&mut self, group: u16, name: impl Into<String>) -> Option<String> {
        self.operational_groups.insert(group, name.into())
    }

    /// The user's name for a TETRAPOL subscriber.
    pub fn rfsi(&self, rfsi: u32) -> Option<&str> {
        self.rfsis.get(&rfsi).map(String::as_str)
    }

    /// The user's name for a TETRAPOL group.
    pub fn operational_group(&self, group: u16) -> Option<&str> {
        self.operational_groups.get(&group).map(String::as_str)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &str> {
        let own = self
            .ssis
            .values()
            .chain(self.tsis.values())
            .chain(self.rfsis.values())
            .chain(self.operational_groups.values());
        own.map(String::as_str).chain(Labels::Ssi.list().iter().map(|label| label.text))
    }

    /// The user's name for an SSI, else the standard's.
    pub fn ssi(&self, ssi: u32) -> Option<&str> {
        self.ssis.get(&ssi).map(String::as_str).or_else(|| Labels::Ssi.text(ssi.into()))
    }
}
