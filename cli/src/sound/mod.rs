//! The sound of calls: as WAV files, and played as it comes.

mod listener;
mod player;
pub(crate) mod wav;

pub(crate) use listener::{Choice, Listening};
