//! The JSON of PDUs and blocks. The keys of the tracker's records are in `track/json_records`.

mod layers;
mod members;
mod numbers;
pub(crate) mod pdu_keys;

pub(crate) use layers::{plain_text, write_json_text};
pub(crate) use numbers::{integer, millionths};
