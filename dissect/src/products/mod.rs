//! What is made from the declarations and their trees. Nothing here knows the layout of a PDU.

pub(crate) mod filter;
pub(crate) mod json;
pub(crate) mod schema;
pub(crate) mod synopsis;
pub(crate) mod wireshark;
