//! The content of a short data message: user defined data 4, from its protocol identifier on (clause 29).

mod concatenation;
mod content;
mod nmea;
#[cfg(test)]
mod tests;
mod transport;

use std::sync::OnceLock;

pub(crate) use concatenation::{INCOMPLETE, JOINED, Joiner};
pub(crate) use content::TEXT_CODING_SCHEME;
pub(crate) use nmea::reports_no_fix;

use crate::language::lookup::*;
use crate::language::*;
use crate::{Code, Layer, Tree};

views! { pub(crate) Sds: Sds "*"; }

const SIMPLE_TEXT: u64 = 2;
const SIMPLE_LOCATION: u64 = 3;
const SIMPLE_ENCRYPTED: u64 = 8;
const SIMPLE_IMMEDIATE_TEXT: u64 = 9;
const LIP: u64 = 10;
const SIMPLE_CONCATENATED: u64 = 12;
const SIMPLE_AGNSS: u64 = 14;
const SIMPLE_EXTENSION: u64 = 127;
const TEXT: u64 = 130;
const LOCATION: u64 = 131;
const ENCRYPTED: u64 = 136;
const IMMEDIATE_TEXT: u64 = 137;
const WITH_HEADER: u64 = 138;
const CONCATENATED: u64 = 140;
const AGNSS: u64 = 141;
const EXTENSION: u64 = 255;

/// The bit of a protocol identifier that announces an SDS-TL header.
const USES_TRANSPORT: u64 = 0x80;

const PROTOCOL_IDENTIFIER: Row = number("protocol_identifier", 8, "29.4.3.9")
    .values(&[
        is(1, "end-to-end key management"),
        is(SIMPLE_TEXT, "simple text"),
        is(SIMPLE_LOCATION, "simple location system"),
        is(4, "simple WAP datagram"),
        is(5, "simple WAP control message"),
        is(6, "simple managed direct mode"),
        is(7, "PIN authentication"),
        is(SIMPLE_ENCRYPTED, "end-to-end encrypted"),
        is(SIMPLE_IMMEDIATE_TEXT, "simple immediate text"),
        is(LIP, "LIP"),
        is(11, "net assist protocol 2"),
        is(SIMPLE_CONCATENATED, "simple concatenated message"),
        is(13, "direct mode management over the air"),
        is(SIMPLE_AGNSS, "simple assisted GNSS"),
        span(64, 126, "simple user application"),
        is(SIMPLE_EXTENSION, "simple extended protocol"),
        is(TEXT, "text"),
        is(LOCATION, "location system"),
        is(132, "WAP datagram"),
        is(133, "WAP control message"),
        is(134, "managed direct mode"),
        is(ENCRYPTED, "end-to-end encrypted"),
        is(IMMEDIATE_TEXT, "immediate text"),
        is(WITH_HEADER, "message with user data header"),
        is(CONCATENATED, "concatenated message"),
        is(AGNSS, "assisted GNSS"),
        span(192, 254, "user application"),
        is(EXTENSION, "extended protocol"),
    ])
    .about("the application; from 128 on, an SDS-TL header follows")
    .brief_unless(TEXT, "{}");

pub(crate) static SDS: Protocol = Protocol {
    layer: Layer::Sds,
    rows: &[
        PROTOCOL_IDENTIFIER,
        when(
            "protocol_identifier",
            &[SIMPLE_EXTENSION, EXTENSION],
            &[number("protocol_identifier_extension", 8, "29.4.3.9")],
        ),
        provided("protocol_identifier", Test::AnyBit(USES_TRANSPORT), &[one_of("pdu", transport::PDUS)]),
        provided("protocol_identifier", Test::Between(0, USES_TRANSPORT - 1), content::CONTENT),
    ],
};

/// The 16 bits of a pre-coded status that reports on a message.
pub(crate) static SHORT_REPORT: Protocol =
    Protocol { layer: Layer::Sds, rows: &[one_of("pdu", &[transport::SDS_SHORT_REPORT])] };

/// The name of a message by itself whose protocol has no PDUs: that protocol's, such as SIMPLE-TEXT.
pub(crate) fn protocol_name(tree: &Tree) -> Option<&'static str> {
    static NAMES: [OnceLock<String>; USES_TRANSPORT as usize] = [const { OnceLock::new() }; _];
    let identifier = get!(Sds(tree).protocol_identifier)?;
    let labels = Some(PROTOCOL_IDENTIFIER.field().labels).filter(|labels| !labels.is_reserved(identifier))?;
    let label = labels.text(identifier)?;
    Some(NAMES.get(identifier as usize)?.get_or_init(|| label.to_uppercase().replace(' ', "-")))
}

/// Adds what a declaration cannot give: an NMEA position, and the note by which encrypted messages are counted.
pub(crate) fn examine(tree: &mut Tree) {
    let last = Sds::of(tree).and_then(|sds| sds.all_fields().rfind(|node| !node.is_repeated())).map(|node| node.name());
    if last == Some(name!(Sds.nmea_sentence)) {
        nmea::locate(tree);
    } else if last == Some(name!(Sds.encrypted_data)) {
        tree.note(Code::EndToEndEncrypted, "sds: the message is encrypted end to end");
    }
}
