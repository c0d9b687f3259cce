//! Saves PDUs of the history for Wireshark, with the blocks that their earlier fragments came in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tetrascope_dissect::{Block, Names, Pdu};
use tetrascope_pipeline::Rotation;

use super::state::{Heard, State};
use crate::output::{Described, PcapOutput};

/// A name that no file has yet.
pub(super) fn free_name() -> String {
    let mut names = (1..).map(|number| format!("tetrascope-{number}.pcapng"));
    names.find(|name| !Path::new(name).exists()).unwrap_or_default()
}

/// The file that the user means by `typed`.
pub(super) fn target(typed: &str) -> Result<PathBuf> {
    ensure!(!matches!(typed, "" | "-"), "give the name of a file");
    let in_home = typed.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    let path = in_home.unwrap_or_else(|| typed.into());
    ensure!(!path.exists(), "{typed} exists; choose another name");
    Ok(path)
}

/// Writes the PDUs that are wanted, and says how many they were.
pub(super) fn save(path: &Path, state: &State, names: &Names, is_wanted: impl Fn(&Heard) -> bool) -> Result<usize> {
    let wanted: Vec<_> = state.pdus.since(0).filter(|heard| is_wanted(heard)).collect();
    ensure!(!wanted.is_empty(), "no PDU is shown, so nothing was saved");
    let mut out = PcapOutput::new(path, &[], Rotation::default())?;
    // Notes on procedure, which have no layers, may tell what was decrypted.
    let has_decrypted = state.pdus.since(0).any(|heard| heard.pdu.is_decrypted());
    let is_public = |pdu: &&Pdu| !has_decrypted || !pdu.is_decrypted() && pdu.tree.layers().next().is_some();
    for of_input in wanted.chunk_by(|one, next| one.input == next.input) {
        out.begin(&state.inputs[of_input[0].input], false)?;
        for (block, pdus) in packets(of_input).into_values() {
            let pdus: Vec<Pdu> = pdus.into_iter().filter(is_public).cloned().collect();
            let mut described = Described::default();
            pdus.iter().for_each(|pdu| described.place(pdu, block, true, names));
            out.write((block, &described), &[], &pdus, names)?;
        }
    }
    out.flush().map(|()| wanted.len())
}

type Packet<'a> = (Option<&'a Block>, Vec<&'a Pdu>);

/// Each block once, with the PDUs that it completes. A PDU that has no block follows the block before it.
fn packets<'a>(wanted: &[&'a Heard]) -> BTreeMap<(u64, bool), Packet<'a>> {
    let (mut packets, mut latest) = (BTreeMap::<_, Packet>::new(), 0);
    for Heard { pdu, blocks, .. } in wanted {
        for (number, block) in blocks.iter().map(|numbered| &**numbered) {
            packets.entry((*number, false)).or_default().0 = Some(block);
            latest = latest.max(*number);
        }
        let own = blocks.iter().rev().find(|numbered| pdu.ends_in(&numbered.1));
        packets.entry(own.map_or((latest, true), |numbered| (numbered.0, false))).or_default().1.push(pdu);
    }
    packets
}
