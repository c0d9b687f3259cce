//! Marks the SSIs that an extension places in another network (EN 300 392-1 clause 7.2.6).

use super::{MCC, Mni, Ssi, Tsi};
use crate::language::Labels;
use crate::language::lookup::*;
use crate::types::tree::{Entry, Stored};
use crate::{CellCode, Layer, Node, Tree};

views! {
    /// In these the extension is the radio's home, and the SSI beside it an alias in this network (clause 16.9.2).
    GivingAnAlias: Mm "D-LOCATION-UPDATE-ACCEPT" | "D-LOCATION-UPDATE-PROCEEDING";
}

impl Tree {
    /// Gives each SSI the network that its extension names, unless that is the network of `cell`.
    pub(crate) fn mark_foreign(&mut self, cell: Option<CellCode>) {
        let home = cell.and_then(|cell| Mni::new(cell.mcc, cell.mnc));
        let has_parties = |layer| !matches!(layer, Layer::Mac | Layer::Llc | Layer::Mle | Layer::Dmo);
        for nodes in self.layers.iter_mut().filter(|nodes| has_parties(nodes.layer)) {
            let entries = &mut nodes.entries[..];
            for index in 1..entries.len() {
                let is_mcc = entries[index].tag == MCC.field().tag && entries[index].field.name == MCC.field().name;
                if is_mcc && let Some((partner, tsi)) = completed(entries, index).filter(|(_, it)| Some(it.mni) != home)
                {
                    let pdu = Node::first_of(entries, &self.buffers[nodes.buffer]).and_then(|node| node.table());
                    if entries[partner].field.name != name!(GivingAnAlias.ssi)
                        || !pdu.is_some_and(|it| GivingAnAlias::has(it.name))
                    {
                        entries[partner].value = Stored::Foreign(tsi);
                    }
                }
            }
        }
    }
}

/// The place of the SSI that goes with the country code at `index`, and the whole identity.
fn completed(entries: &[Entry], index: usize) -> Option<(usize, Tsi)> {
    let number = |entry: &Entry| if let Stored::Uint(number) = entry.value { Some(number) } else { None };
    let is_ssi = |entry: &Entry| matches!(entry.field.labels, Labels::Ssi);
    let (mcc, mnc) = (&entries[index], entries.get(index + 1)?);
    // An extension follows its SSI, with at most a flag between them. Only a TSI in one element starts with it.
    let is_extension = entries[index - 1].descendants == 2;
    let before =
        entries[..index].iter().rposition(is_ssi).filter(|&it| is_extension && entries[it].end + 1 >= mcc.start);
    let behind = Some(index + 2).filter(|&it| entries.get(it).is_some_and(|it| is_ssi(it) && it.start == mnc.end));
    let partner = before.or(behind)?;
    let mni = Mni::new(number(mcc)? as u16, number(mnc)? as u16)?;
    Some((partner, Tsi { mni, ssi: Ssi::new(number(&entries[partner])? as u32)? }))
}
