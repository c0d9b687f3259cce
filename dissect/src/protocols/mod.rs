//! The PDUs of each system, declared layer by layer, and the procedures that split blocks and join fragments.

pub(crate) mod frame_check;
pub(crate) mod tetra;
pub(crate) mod tetrapol;
pub(crate) mod text;
