//! What runs inside Wireshark or is run by it, and how it gets there.

pub(crate) mod extcap;
pub(crate) mod folders;
pub(crate) mod install;
pub(crate) mod plugin;
