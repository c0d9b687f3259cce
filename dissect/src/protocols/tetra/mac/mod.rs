//! Medium access control (clauses 21.4, 21.5 and 23).
//!
//! `tables` declares the PDUs. `frame` finds one PDU in a block and `compose` writes one, both by the rules of a
//! logical `channel`. `carriers` and `follower` take streams of blocks, with one small module for each thing that they
//! have to remember. The `gatherer` runs ahead of them where there are keys, and finds the `pieces` to decrypt.

mod broadcasts;
mod carriers;
mod channel;
mod clock;
mod compose;
mod downlink;
mod follower;
mod frame;
mod gatherer;
mod grants;
mod header;
mod labels;
mod length;
mod lua;
mod message;
mod pieces;
pub(super) mod tables;
#[cfg(test)]
mod tests;
mod timeslots;
mod uplink;

pub(crate) use carriers::Carriers;
pub use channel::{MacChannel, ParseChannelError};
pub(crate) use gatherer::{Finding, Gatherer};
pub(crate) use header::Address;
pub(crate) use lua::framing_in_lua;
pub(crate) use pieces::{Content, Gathered, user_signalling};
pub(crate) use tables::{CAPACITIES, SLOT_NUMBER};
