//! The link layer: HDLC frames, and the blocks of a channel that are none.

use super::{lsdu, tpdu};
use crate::language::*;
use crate::{Kind, Layer};

const LINK: &str = "PAS 0001-3-3";
const RADIO: &str = "PAS 0001-2";
const ONE_SOURCE: &str = "PAS 0001-3-3; known from one decoder";

pub(crate) const ALL_TERMINALS: u64 = 0x7fff;
pub(crate) const NO_TERMINAL: u64 = 0x7000;
pub(crate) const ALL_GROUPS: u64 = 0x0fff;
pub(crate) const NOISE: u64 = 0xc000;
pub(crate) const COLLISION: u64 = 0xd000;

const ADDRESS: Row = number("address", 16, LINK)
    .some_values(&[is(ALL_GROUPS, "all groups"), is(NO_TERMINAL, "no terminal"), is(ALL_TERMINALS, "all terminals")])
    .about("the link address: a group's number below 4095, else a terminal's temporary identity (TTI)");

/// The commands whose bits under `mask` are `value`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Command {
    name: &'static str,
    mask: u8,
    value: u8,
}

impl Command {
    pub(super) const fn is(self, octet: u8) -> bool {
        octet & self.mask == self.value
    }

    const fn octets<const N: usize>(self) -> [u64; N] {
        let (mut octets, mut found, mut octet) = ([0; N], 0, 0);
        while octet < 256 {
            if self.is(octet as u8) {
                octets[found] = octet;
                found += 1;
            }
            octet += 1;
        }
        assert!(found == N);
        octets
    }
}

pub(super) const I: Command = Command { name: "I", mask: 0x01, value: 0x00 };
pub(super) const RR: Command = Command { name: "RR", mask: 0x0f, value: 0x01 };
const RNR: Command = Command { name: "RNR", mask: 0x0f, value: 0x05 };
const REJ: Command = Command { name: "REJ", mask: 0x0f, value: 0x09 };
const DACH_ACK: Command = Command { name: "DACH_ACK", mask: 0x0f, value: 0x0d };
pub(super) const UI: Command = Command { name: "UI", mask: 0xef, value: 0x03 };
pub(super) const UI_P0: Command = Command { name: "UI_P0", mask: 0xef, value: 0x07 };
pub(super) const UI_CD: Command = Command { name: "UI_CD", mask: 0xff, value: 0xa3 };
pub(super) const UI_VCH: Command = Command { name: "UI_VCH", mask: 0xff, value: 0xc3 };
pub(super) const DISC: Command = Command { name: "DISC", mask: 0xef, value: 0x43 };
pub(super) const UA: Command = Command { name: "UA", mask: 0xef, value: 0x63 };
pub(super) const SNRM: Command = Command { name: "SNRM", mask: 0xef, value: 0x83 };
const FRMR: Command = Command { name: "FRMR", mask: 0xef, value: 0x87 };
const DM: Command = Command { name: "DM", mask: 0xef, value: 0x0f };
const U_RR: Command = Command { name: "U_RR", mask: 0x2f, value: 0x27 };

const COMMAND_NAMES: [Label; 216] = {
    let commands = [I, RR, RNR, REJ, DACH_ACK, UI, UI_P0, UI_CD, UI_VCH, DISC, UA, SNRM, FRMR, DM, U_RR];
    let (mut labels, mut found, mut step) = ([is(0, ""); 216], 0, 0);
    while step < 256 * commands.len() {
        let (octet, command) = (step / commands.len(), commands[step % commands.len()]);
        if command.is(octet as u8) {
            labels[found] = is(octet as u64, command.name);
            found += 1;
        }
        step += 1;
    }
    assert!(found == labels.len());
    labels
};

/// The type of a frame lies in the last bits of its command, so its parts are worked out from the whole octet.
macro_rules! part {
    ($name:literal, $shift:literal, $mask:literal) => {{
        const PART: Formula = Formula {
            kind: Kind::Uint,
            compute: |command| Some(crate::types::tree::Stored::Uint(command[0] >> $shift & $mask)),
        };
        derived($name, Derivation::Computed { of: &["command"], formula: &PART }, LINK)
    }};
}

const NR: Row = part!("nr", 5, 7).about("N(R), the number of the next I frame expected");
const NS: Row = part!("ns", 1, 7).about("N(S), the number of this I frame");
const POLL: Row = part!("poll", 4, 1).about("the poll or end bit");
const ACKNOWLEDGES: Row = include(&[NR.brief("next {}"), POLL]);
const CONNECTED: Row = carries(&tpdu::CONNECTED, REST);
const DATAGRAM: Row = carries(&tpdu::DATAGRAM, REST);

macro_rules! frame {
    ($command:ident, $source:expr, $($row:expr),*) => {{
        const OCTETS: [u64; 1 << $command.mask.count_zeros()] = $command.octets();
        const TABLE: Table = either_way($command.name, $source, &[$($row),*]);
        when("command", &OCTETS, &[one_of("pdu", &[TABLE])])
    }};
}

/// Zeros fill a block or a message. What else follows its last field is kept as bits, with a note.
pub(super) const SURPLUS: Row = include(&[PADDING, if_bits_left(1, &[STOP])]);

const FRAME: &[Row] = &[
    ADDRESS,
    number("command", 8, LINK).values(&COMMAND_NAMES),
    frame!(UI, LINK, POLL, DATAGRAM),
    frame!(I, LINK, NR, POLL, NS, CONNECTED),
    frame!(RR, ONE_SOURCE, ACKNOWLEDGES),
    frame!(RNR, ONE_SOURCE, ACKNOWLEDGES),
    frame!(REJ, ONE_SOURCE, ACKNOWLEDGES),
    frame!(DACH_ACK, ONE_SOURCE, part!("access_number", 5, 7).brief("access {}"), part!("retry", 4, 1)),
    frame!(UI_P0, LINK, part!("ra", 4, 1), DATAGRAM),
    frame!(DISC, ONE_SOURCE, POLL),
    frame!(UA, "PAS 0001-3-3; in doubt: the code is that of standard HDLC", POLL),
    frame!(SNRM, ONE_SOURCE, POLL),
    frame!(FRMR, ONE_SOURCE, POLL),
    frame!(DM, ONE_SOURCE, POLL),
    frame!(U_RR, ONE_SOURCE, part!("response_format", 6, 3).brief("format {}"), POLL),
    when("command", &[UI_VCH.value as u64], &[one_of("pdu", lsdu::VOICE_CHANNEL)]),
    when("command", &[UI_CD.value as u64], &[one_of("pdu", lsdu::TALKING_PARTY)]),
    SURPLUS,
];

const FCS: Row = number("fcs", 16, LINK).about("the frame check sequence, its octets in the order sent");

pub(super) const FRAMES: Row = annotation("frames", Kind::Uint, "the data frames of the block, if there are several");
pub(super) const REPAIRED: Row = annotation("repaired", Kind::Flag, "a frame was restored from the parity frame");
pub(super) const REPEATED: Row =
    annotation("retransmission", Kind::Flag, "this I frame was heard before, so its message is not given again");

pub(crate) static HDLC: Protocol =
    Protocol { layer: Layer::Hdlc, rows: &[within(Length::AllBut(16), FRAME), FCS, FRAMES, REPAIRED, REPEATED] };

const PLACE: Row = number("addresses", 16, LINK)
    .some_values(&[is(NO_TERMINAL, "no terminal"), span(NOISE, 0xcfff, "noise"), span(COLLISION, 0xdfff, "collision")])
    .about("the link addresses that are woken, or the answers to random access")
    .brief_unless(NO_TERMINAL, "{}");

const BITMAP: Row = bits("bitmap", Length::Exactly(64), "PAS 0001-1-3 7.5")
    .about("56 activation bits of open channels and the revision of the group list, in an order that is not known")
    .brief("bitmap {}");

const PAGING: Table = downlink("PCH", "PAS 0001-1-3 7.5", &[BITMAP, repeat(Count::Times(4), &PLACE)]);
const ANSWERS: Table = downlink("RCH", LINK, &[repeat(Count::Times(3), &PLACE), FCS]);

/// Its pattern stands in place of information and check sequence.
const STUFFING: Table = either_way(
    "FILL",
    LINK,
    &[
        fixed("address", 16, NO_TERMINAL, LINK),
        fixed("command", 8, 3, LINK),
        bits("pattern", Length::Exactly(40), LINK),
    ],
);

const SPEECH: Table = either_way(
    "VOICE",
    RADIO,
    &[
        reserved(1),
        bits("protected_speech", Length::Exactly(20), RADIO),
        number("asb_x", 1, RADIO),
        number("asb_y", 1, RADIO),
        number("crc", 3, RADIO),
        bits("unprotected_speech", Length::Exactly(100), RADIO),
    ],
);

const HIGH_RATE: &str = "PAS 0001-2 6.3; in doubt: the order of the fields is that of a data frame";
const HIGH_RATE_DATA: Table = either_way(
    "HIGH_RATE_DATA",
    HIGH_RATE,
    &[
        bits("frame_number", Length::Exactly(2), HIGH_RATE),
        bits("high_rate_data", Length::Exactly(92), HIGH_RATE),
        number("asb_x", 1, RADIO),
        number("asb_y", 1, RADIO),
    ],
);

const fn sequence(length: usize) -> Row {
    bits("sequence", Length::Exactly(length), RADIO).about("the fixed sequence that the frame holds")
}

pub(crate) static HIGH_RATE_FRAME: Protocol =
    Protocol { layer: Layer::Hdlc, rows: &[one_of("pdu", &[HIGH_RATE_DATA])] };
pub(crate) static TRAINING: Protocol = Protocol {
    layer: Layer::Hdlc,
    rows: &[one_of("pdu", &[either_way("TRAINING", "PAS 0001-2 6.5", &[sequence(15)])])],
};
pub(crate) static EMERGENCY: Protocol = Protocol {
    layer: Layer::Hdlc,
    rows: &[one_of("pdu", &[either_way("DM_EMERGENCY", "PAS 0001-2 6.6", &[sequence(16)])])],
};
pub(crate) static SCH_TI: Protocol =
    Protocol { layer: Layer::Hdlc, rows: &[one_of("pdu", &[either_way("SCH_TI", "PAS 0001-2 6.7", &[sequence(64)])])] };
pub(crate) static PCH: Protocol = Protocol { layer: Layer::Hdlc, rows: &[one_of("pdu", &[PAGING])] };
pub(crate) static RCH: Protocol = Protocol { layer: Layer::Hdlc, rows: &[one_of("pdu", &[ANSWERS])] };
pub(crate) static FILL: Protocol = Protocol { layer: Layer::Hdlc, rows: &[one_of("pdu", &[STUFFING])] };
pub(crate) static VOICE: Protocol = Protocol { layer: Layer::Hdlc, rows: &[one_of("pdu", &[SPEECH])] };
