//! Dissects the logical-channel blocks of TETRA and TETRAPOL into PDUs, and follows calls through them.
//!
//! A [`Dissector`] takes [`Block`]s and gives [`Pdu`]s, a [`Tracker`] listens to both, and [`dissect`] reads one PDU by
//! itself. Nothing here does I/O, and dissection never fails: what is off becomes an expert [`Note`].
//!
//! ```
//! use tetrascope_dissect::{Block, Channel, Direction, Dissector, Filter, Names, Value};
//!
//! // A MAC-RESOURCE to SSI 5001 with a D-RELEASE of call 11, then a null PDU.
//! let bits = format!("{:0<124}", [
//!     "00", "1", "0", "00", "0", "001010", "001", "000000000001001110001001", "000", "0010", "010",
//!     "00110", "00000000001011", "00001", "0", "10000", "0000000000010000", "1",
//! ].concat());
//! let block = Block::new(0.0, Direction::Downlink, Channel::SchHd, bits.parse()?);
//! let mut pdus = Vec::new();
//! Dissector::new().push(&block, &mut pdus);
//!
//! assert_eq!((pdus[0].name, pdus[0].ssi), ("D-RELEASE", Some(5001)));
//! assert_eq!(pdus[0].tree.get("cmce.call_identifier"), Some(Value::Uint(11)));
//! let filter: Filter = r#"cmce.disconnect_cause == "user requested""#.parse()?;
//! assert!(filter.matches(&pdus[0], &Names::default()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dissector;
mod language;
mod products;
mod protocols;
#[cfg(test)]
mod testing;
pub mod track;
mod types;

pub use dissector::{Clock, Dissector, dissect, encode};
pub use language::encode::EncodeError;
pub use language::registry::{FieldInfo, PduInfo, field, fields, pdus};
pub use products::filter::{FieldPath, Filter, FilterError};
pub use products::schema::json_schema;
pub use products::synopsis::{Synopsis, Synopsis as Summary};
#[doc(hidden)]
pub use products::wireshark::lua_declarations;
#[doc(hidden)]
pub use protocols::tetra::encryption::transmit;
pub use protocols::tetra::encryption::{
    Algorithm, Decryptor, Key, KeyError, KeyKind, KeyOutcome, KeyReport, KeyStream,
};
pub use protocols::tetra::{MacChannel, Mni, ParseChannelError, ParseIdentityError, Ssi, Tei, Tsi};
pub use protocols::tetrapol::{ParseRfsiError, Rfsi};
pub use track::Tracker;
pub use types::bits::{Bits, ParseBitsError};
pub use types::block::{
    Band, Block, Carrier, CellCode, Channel, Direction, FrameCoding, Quality, SlotPart, SoftTraffic, System, TdmaTime,
};
pub use types::expert::{Code, Note, Severity};
pub use types::layer::Layer;
pub use types::names::Names;
pub use types::pdu::Pdu;
pub use types::tree::{Kind, LayerView, Node, Tree, Value};
