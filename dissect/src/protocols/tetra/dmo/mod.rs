//! Direct mode (EN 300 396): one layer, from the DM-MAC header to the message.
//!
//! The layouts come from public decoders and from recordings, not from the standard's text. So each declaration says
//! how well it is attested, where others name a clause.

mod elements;
mod follower;
mod fragments;
mod frame;
mod mac;
mod messages;
mod presence;
mod repeats;
#[cfg(test)]
mod tests;

pub(crate) use follower::Followers;
pub(crate) use frame::Dmo;
pub(crate) use frame::{dissect, encode};
pub(crate) use mac::{MESSAGE, NORMAL, NORMAL_VIA_GATEWAY, SYNC, TRAFFIC};
pub(crate) use repeats::Repeats;

const AGREED: &str = "EN 300 396-3, by several public decoders";
const ONE_SOURCE: &str = "EN 300 396-3, in part by one public decoder only";
const DISPUTED: &str = "EN 300 396-3, where public decoders disagree";
