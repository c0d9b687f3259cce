//! The front end on recordings made with the crate's own modulator.

mod cleaning;
mod detection;
mod scene;
