//! What the tracker gives out. The name of each field of these structs is its JSON key.

pub(super) mod call;
pub(super) mod cell;
pub(super) mod encrypted;
pub(super) mod message;
pub(super) mod place;
mod serializer;
pub(super) mod sound;
pub(super) mod subscriber;
pub(super) mod tetrapol;
pub(super) mod traffic;

use serde::Serialize;

use crate::Names;
use crate::track::{Call, Cell, EncryptedIdentity, Message, Position, Registration, Subscriber};
use serializer::Writer;

/// Something that is finished, or has changed.
#[derive(Debug, Clone, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Record {
    /// A cell that is first seen, or has changed.
    Cell(Box<Cell>),
    /// A call that has ended, or is open at the end of the input.
    Call(Box<Call>),
    /// A message, once its repetitions and its delivery report have had their time.
    Message(Box<Message>),
    /// A registration, a group attachment or a reselection.
    Registration(Box<Registration>),
    /// A position.
    Position(Box<Position>),
    /// A radio whose label, equipment identity, authentication result, energy economy mode or disabling has changed.
    Subscriber(Box<Subscriber>),
    /// The activity of an encrypted address, at the end of the input.
    EncryptedIdentity(Box<EncryptedIdentity>),
}

impl Record {
    /// The `type` of its JSON record.
    pub fn record_type(&self) -> &'static str {
        match self {
            Self::Cell(_) => "cell",
            Self::Call(_) => "call",
            Self::Message(_) => "message",
            Self::Registration(_) => "registration",
            Self::Position(_) => "position",
            Self::Subscriber(_) => "subscriber",
            Self::EncryptedIdentity(_) => "encrypted_identity",
        }
    }

    /// Appends its JSON record, without a line end. Each SSI that has a name gets it beside it.
    pub fn write_json(&self, names: &Names, out: &mut Vec<u8>) {
        let outcome = self.serialize(&mut Writer::new(names, out));
        debug_assert!(outcome.is_ok(), "a record has a type that the writer does not know");
    }
}
