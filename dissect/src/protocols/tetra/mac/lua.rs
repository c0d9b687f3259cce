//! The data by which the Wireshark plug-in takes a block apart when it has nothing but the block.

use super::header::{Role, role_and_codes};
use super::{MacChannel, tables};
use crate::language::Protocol;
use crate::language::registry::REGISTRY;
use crate::products::wireshark::{Quoted, table};
use crate::protocols::tetra::llc::LLC;
use crate::{Channel, Direction, Layer};

/// A Lua table for `mac.lua`. `name` gives the expression that stands for a protocol.
pub(crate) fn framing_in_lua(mut name: impl FnMut(&'static Protocol) -> String) -> String {
    use Channel::*;
    let channels = table([Aach, Bsch, Bnch, SchF, SchHd, SchHu, Stch, Tch].map(|channel| {
        let MacChannel { protocol, block_bits, .. } = channel.into();
        format!("[{}]={{protocol={},bits={block_bits}}}", Quoted(channel.name()), name(protocol))
    }));
    let [downlink, uplink] = [Direction::Downlink, Direction::Uplink].map(|direction| {
        let own = REGISTRY.tables.iter().filter(|(layer, _)| *layer == Layer::Mac);
        let mut pdus: Vec<_> = own.filter_map(|(_, table)| pdu(table.name, direction)).collect();
        pdus.sort_unstable();
        pdus.dedup();
        table(pdus)
    });
    let (aach_18, llc) = (name(&tables::AACH_18), name(&LLC));
    format!("{{channels={channels},aach_18={aach_18},llc={llc},downlink={downlink},uplink={uplink}}}")
}

/// A PDU that carries a TM-SDU, with the bits that each length indication stands for.
fn pdu(name: &str, direction: Direction) -> Option<String> {
    const CODES: u64 = 64;
    let (role, codes) = role_and_codes(name, direction)?;
    let role = match role {
        Role::Middle => "middle",
        Role::End => "end",
        _ => "whole",
    };
    let lengths = codes.map(|codes| {
        let bits = (0..CODES).filter_map(|code| Some(format!("[{code}]={}", codes.bits(code, &Channel::SchF.into())?)));
        format!(",open_from={},lengths={}", codes.open_from.min(CODES), table(bits))
    });
    Some(format!("\n[{}]={{role=\"{role}\"{}}}", Quoted(name), lengths.unwrap_or_default()))
}
