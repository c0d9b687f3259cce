//! Air-interface encryption (EN 300 392-7), taken off with whole keys that the user supplies.
//!
//! The `decryptor` stands before the dissector and holds blocks back until their PDUs are settled. `cells` keeps what
//! the key stream depends on. The `keyring` has the keys, and `rekeying` adds those that a radio's K yields. For each
//! message `candidates` names the keys that the standard allows, `evidence` weighs what each makes of it, and `trust`
//! says when that is enough. `circuits` knows the key of each traffic channel.

mod algorithms;
mod candidates;
mod cells;
mod circuits;
mod decryptor;
mod evidence;
mod hyperframe;
mod judge;
mod key;
mod key_stream;
mod keyring;
mod rekeying;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod transmit;
mod trust;

pub use decryptor::Decryptor;
pub use key::{Algorithm, Key, KeyError, KeyKind, KeyOutcome, KeyReport};
pub use key_stream::KeyStream;
