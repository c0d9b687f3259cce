//! The JSON of PDUs and blocks. The keys of the tracker's records are in `track/json_records`.

mod layer_keys;
mod members;
mod numbers;
pub(crate) mod pdu_keys;

pub(crate) use layer_keys::{plain_text, write_json_text};
pub(crate) use numbers::{integer, millionths};
