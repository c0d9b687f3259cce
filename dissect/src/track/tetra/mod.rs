//! TETRA's rules for the [`Tracker`](crate::Tracker): clauses 14.5 (calls), 16.4 (registration), 22.3.2 (the basic
//! link) and 29.3 (short data), with the flows of EN 300 392-1 annexes D to H and J.
//!
//! A `carrier` is watched block by block. The carriers of one cell share a `site`, which hands each PDU to `broadcast`,
//! `calls`, `mobility` and `messages`. Those tell `waits` which answers are due.

mod air;
mod aliases;
mod broadcast;
mod calls;
mod carrier;
mod direct;
mod encrypted_calls;
mod fields;
#[cfg(test)]
pub(crate) mod flow;
mod messages;
mod mobility;
mod neighbours;
mod radios;
mod reception;
#[cfg(test)]
mod rules;
mod site;
#[cfg(test)]
mod tests;
mod waits;

use std::collections::{BTreeMap, BTreeSet};

use crate::language::lookup::*;
use crate::track::{Call, CarrierUse, Cell, Holder, Ledger, Message, Rules, forget_oldest};
use crate::{Block, CellCode, Channel, Direction, Pdu};
pub(crate) use aliases::Aliases;
use carrier::{Watch, Watches};
pub(crate) use direct::DirectMode;
use fields::Sysinfo;
use site::Site;

const MOST_CARRIERS: usize = 1024;
/// A carrier that is silent for so long is forgotten, and a cell with its last carrier.
const FORGOTTEN_SECONDS: f64 = 600.0;

#[derive(Debug, Default)]
pub(crate) struct Network {
    carriers: Watches,
    /// Each has at least one carrier.
    sites: BTreeMap<u64, Box<Site>>,
    sites_opened: u64,
}

impl Network {
    /// Gives a carrier that is new, or has another cell's code, to a cell. Its SYSINFO may yet prove that wrong.
    #[cold]
    fn admit(&mut self, block: &Block, ledger: &mut Ledger) {
        let (id, code) = (block.carrier.id, block.cell);
        if let Some(watch) = self.carriers.get_mut(&id).filter(|watch| watch.place.cell.is_none()) {
            watch.place.cell = code;
            self.sites.entry(watch.site).and_modify(|site| site.code = code);
            return;
        }
        forget_oldest(&mut self.carriers, MOST_CARRIERS, |watch| watch.heard);
        let alike = || self.sites.iter().filter(|(_, site)| code.is_some() && site.code == code);
        let known = alike().find(|(_, site)| site.calls.has_channel_at(block.carrier)).or_else(|| alike().next());
        let site = known.map(|(&site, _)| site).unwrap_or_else(|| self.open_site(code));
        self.carriers.insert(id, Box::new(Watch::new(block, site)));
        self.close_empty_sites(ledger);
    }

    /// Cells may share a colour code, but not a main carrier.
    fn settle(&mut self, sysinfo: &Pdu, ledger: &mut Ledger) -> Option<()> {
        let main_carrier = Some(get!(Sysinfo(sysinfo.tree).main_carrier as u16)?);
        let site = self.sites.get(&self.carriers.get(&sysinfo.carrier.id)?.site)?;
        if site.broadcast.main_carrier() == main_carrier {
            return None;
        }
        let (code, is_undecided) = (site.code, site.broadcast.main_carrier().is_none());
        let same =
            self.sites.iter().find(|(_, site)| (site.code, site.broadcast.main_carrier()) == (code, main_carrier));
        let site = match same {
            Some((&site, _)) => site,
            None if is_undecided => return None,
            None => self.open_site(code),
        };
        self.carriers.get_mut(&sysinfo.carrier.id)?.site = site;
        self.close_empty_sites(ledger);
        Some(())
    }

    fn open_site(&mut self, code: Option<CellCode>) -> u64 {
        self.sites_opened += 1;
        self.sites.insert(self.sites_opened, Box::new(Site::new(self.sites_opened, code)));
        self.sites_opened
    }

    fn close_empty_sites(&mut self, ledger: &mut Ledger) {
        let used: BTreeSet<u64> = self.carriers.values().map(|watch| watch.site).collect();
        for (_, mut site) in self.sites.extract_if(.., |id, _| !used.contains(id)) {
            site.abandon(&self.carriers, ledger);
        }
    }
}

impl Rules for Network {
    fn push(&mut self, block: &Block, pdus: &mut [Pdu], ledger: &mut Ledger) {
        let id = block.carrier.id;
        let has_other_code = |watch: &Watch| block.crc_ok && block.cell.is_some() && watch.place.cell != block.cell;
        let mut watch = self.carriers.get_mut(&id).filter(|watch| !has_other_code(watch));
        if watch.is_none() {
            self.admit(block, ledger);
            watch = self.carriers.get_mut(&id);
        }
        if let Some(watch) = watch
            && let Some(site) = self.sites.get_mut(&watch.site)
        {
            watch.hear(block, &mut site.reception, ledger);
            if site.reception.encrypted > reception::NEVER && block.channel == Channel::Aach && block.crc_ok {
                site.watch_markers(block, &self.carriers, ledger);
            }
        }
        // A message that is given up comes with a block of any carrier.
        for pdu in pdus.iter_mut().filter(|pdu| pdu.system == block.system) {
            if pdu.name == "SYSINFO" {
                self.settle(pdu, ledger);
            }
            if let Some(site) = self.carriers.get(&pdu.carrier.id).and_then(|watch| self.sites.get_mut(&watch.site)) {
                site.take(pdu, &self.carriers, ledger);
            }
        }
    }

    fn sweep(&mut self, ledger: &mut Ledger) {
        let (now, before) = (ledger.now, self.carriers.len());
        for watch in self.carriers.values_mut() {
            if let Some(site) = self.sites.get_mut(&watch.site) {
                watch.notice_silence(now, &mut site.reception);
            }
        }
        self.sites.values_mut().for_each(|site| site.sweep(&self.carriers, ledger));
        self.carriers.retain(|_, watch| now - watch.heard < FORGOTTEN_SECONDS);
        if self.carriers.len() < before {
            self.close_empty_sites(ledger);
        }
    }

    fn finish(&mut self, ledger: &mut Ledger) {
        self.sweep(ledger);
        self.sites.values_mut().for_each(|site| site.finish(&self.carriers, ledger));
    }

    fn holder(&mut self, block: &Block) -> Option<Holder<'_>> {
        let timeslot = block.tdma.filter(|tdma| tdma.frame != carrier::CONTROL_FRAME)?.timeslot;
        let watch = self.carriers.get(&block.carrier.id)?;
        let marker = watch.slots.get(usize::from(timeslot).checked_sub(1)?)?.marker;
        let site = self.sites.get_mut(&watch.site)?;
        let readable = site.calls.sender(block.carrier.id, timeslot, marker);
        // Without its signalling, nothing says when a talker has stopped.
        let allows_pauses = site.broadcast.allows_dtx || readable.is_none();
        let (call, timeslots) = readable.or_else(|| site.encrypted_calls.sender(block.carrier.id, timeslot))?;
        Some(Holder { call, timeslots, may_pause: allows_pauses && block.direction == Direction::Uplink })
    }

    fn calls(&self) -> Vec<&Call> {
        self.sites.values().flat_map(|site| site.calls.open().chain(site.encrypted_calls.open())).collect()
    }

    fn cells(&self) -> Vec<&Cell> {
        self.sites.values().filter_map(|site| site.broadcast.cell()).collect()
    }

    fn carriers(&self) -> Vec<CarrierUse> {
        let used = |id: u32, watch: &Watch| {
            let site = self.sites.get(&watch.site).filter(|_| watch.has_downlink())?;
            let holder = |slot| site.calls.holder(id, slot).or_else(|| Some(site.encrypted_calls.holder(id, slot)?.id));
            Some(CarrierUse { place: watch.place, timeslots: watch.timeslots(holder) })
        };
        self.carriers.iter().filter_map(|(&id, watch)| used(id, watch)).collect()
    }

    fn messages(&self) -> Vec<&Message> {
        self.sites.values().flat_map(|site| site.messages.open()).collect()
    }
}
