//! A dissected PDU with its place in time and on the air.

use crate::language::lookup::*;
use crate::track::{Address, ProcedureId};
use crate::{Block, Carrier, CellCode, Channel, Direction, FrameCoding, Quality, SlotPart, System, TdmaTime, Tree};

/// One PDU. Its time, channel and quality are those of the block that completed it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Pdu {
    /// Seconds from the start of the input to the start of the slot.
    pub time: f64,
    /// The time of day, where the input or the network gives it.
    pub utc: Option<jiff::Timestamp>,
    /// The air interface.
    pub system: System,
    /// The carrier that it was heard on.
    pub carrier: Carrier,
    /// Who sent it.
    pub direction: Direction,
    /// Its logical channel.
    pub channel: Channel,
    /// The number of its slot, where known.
    pub tdma: Option<TdmaTime>,
    /// The part of the slot that its block filled.
    pub part: SlotPart,
    /// The cell that it belongs to, where known.
    pub cell: Option<CellCode>,
    /// How a TETRAPOL carrier's frames were coded.
    pub coding: Option<FrameCoding>,
    /// How well its block was received.
    pub quality: Quality,
    /// The layer 3 PDU's name, else that of the deepest PDU there is.
    pub name: &'static str,
    /// The MAC address with event labels resolved; absent if there is none, or if it is encrypted.
    pub ssi: Option<u32>,
    /// Whom `ssi` stands for, if that is an alias or a visitor's, once a [`Tracker`](crate::Tracker) has taken it.
    pub owner: Option<Address>,
    /// The call, registration or message that it is a part of, once a [`Tracker`](crate::Tracker) has taken it.
    pub procedure: Option<ProcedureId>,
    /// Its fields and notes.
    pub tree: Tree,
}

impl Pdu {
    /// The time of the slot that held its first fragment, segment or part; its own `time` if it came in one piece.
    pub fn began(&self) -> f64 {
        self.tree.began.unwrap_or(self.time)
    }

    /// The radio or group that its MAC address stands for.
    pub fn address(&self) -> Option<Address> {
        self.owner.or(self.ssi.map(Address::Ssi))
    }

    /// Whether it was encrypted on the air interface, and a key has opened it.
    pub fn is_decrypted(&self) -> bool {
        views! { Carrying: Mac "MAC-*"; }
        find!(Carrying(self.tree).decrypted).is_some()
    }

    /// A copy without the tree.
    pub(crate) fn heading(&self) -> Self {
        Self { tree: Tree::default(), ..*self }
    }

    pub(crate) fn new(block: &Block, ssi: Option<u32>, tree: Tree) -> Self {
        let Block { time, system, carrier, direction, channel, tdma, part, cell, coding, quality, .. } = *block;
        Self {
            time,
            utc: None,
            system,
            carrier,
            direction,
            channel,
            tdma,
            part,
            cell,
            coding,
            quality,
            name: tree.name(),
            ssi,
            owner: None,
            procedure: None,
            tree,
        }
    }
}
