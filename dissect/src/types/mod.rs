//! The types that every part shares: what goes into dissection, and what comes out.

pub(crate) mod bits;
pub(crate) mod block;
pub(crate) mod expert;
pub(crate) mod layer;
pub(crate) mod names;
pub(crate) mod pdu;
pub(crate) mod tree;
