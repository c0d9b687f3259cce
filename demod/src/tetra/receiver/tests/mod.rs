//! The receivers on made-up signals.

mod air;
mod downlink;
mod echoes;
mod quality;
mod sensitivity;
mod sharing;
mod traffic;
pub(super) mod twins;
mod uplink;

use num_complex::Complex32;
use tetrascope_dissect::{Bits, Block, Carrier, CellCode, Channel, Direction, TdmaTime};

use crate::carrier::{CarrierReceiver, Setup, Status};
use crate::tetra::coding::testing::CELL;
use crate::tetra::slot::testing::{COMMON, payload, sync_pdu};
use crate::tetra::transmit::{Downlink, Encoder, Slot};

const RATE: f64 = 36_000.0;
const SLOT_SAMPLES: usize = 510;

fn receiver(direction: Direction, rate: f64, cell: Option<CellCode>) -> Box<dyn CarrierReceiver> {
    super::open(direction, &Setup { rate, start_time: 0.0, carrier: Carrier::default(), cell, traffic: false })
}

/// The blocks in `samples`, and the status at their end.
fn run(mut receiver: Box<dyn CarrierReceiver>, samples: &[Complex32], piece: usize) -> (Vec<Block>, Status) {
    let (mut blocks, mut settled) = (Vec::new(), f64::MIN);
    for piece in samples.chunks(piece) {
        let known = blocks.len();
        receiver.push(piece, &mut blocks);
        assert!(blocks[known..].iter().all(|block| block.time >= settled), "a block before {settled} s");
        settled = receiver.status().settled_until;
    }
    let status = receiver.status();
    receiver.finish(&mut blocks);
    assert!(blocks.is_sorted_by(|a, b| a.time <= b.time));
    (blocks, status)
}

fn receive_downlink(samples: &[Complex32]) -> (Vec<Block>, Status) {
    run(receiver(Direction::Downlink, RATE, None), samples, 3600)
}

/// Whether slot `index` of the test cell holds its SYNC, which comes once a multiframe as in a real cell.
fn is_sync(index: usize) -> bool {
    index % 72 == 10
}

fn message(index: usize) -> Bits {
    payload("01", 268, index as i64)
}

/// A control channel with a different SCH/F block in every slot that has no SYNC.
fn control_channel(slots: usize) -> Vec<Slot> {
    let (encoder, aach) = (Encoder::new(CELL), COMMON.parse().unwrap());
    let slot = |index: usize| {
        let sync = sync_pdu(CELL, TdmaTime::from_slot_index(index as i64 + 60));
        let (half, full) = (payload("01", 124, index as i64), message(index));
        encoder.downlink(&aach, if is_sync(index) { Downlink::Sync(&sync, &half) } else { Downlink::Full(&full) })
    };
    (0..slots).map(slot).collect::<Result<_, _>>().unwrap()
}

/// The slots of a [`control_channel`] whose SCH/F block did not come out. No other good one may.
fn lost(blocks: &[Block], slots: usize) -> Vec<usize> {
    let mut good = blocks.iter().filter(|block| block.channel == Channel::SchF && block.crc_ok).peekable();
    let lost = |&index: &usize| !is_sync(index) && good.next_if(|block| block.bits == message(index)).is_none();
    let lost = (0..slots).filter(lost).collect();
    assert_eq!(good.next(), None, "a wrong block");
    lost
}
