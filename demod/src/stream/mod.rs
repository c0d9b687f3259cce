//! The receiver for a carrier that something else has already demodulated.

mod direct;
mod downlink;
#[cfg(test)]
mod tests;
mod uplink;
mod window;

use direct::Direct;
use downlink::Downlink;
use tetrascope_dissect::{Block, Carrier, CellCode, Direction, System};
use uplink::Uplink;
use window::Window;

use crate::tetra::slot::Settings;
use crate::tetrapol::stream::BitReceiver;

/// Input is taken in pieces this long, so that the work stays in the processor's cache.
const PIECE: usize = 8192;
/// The size of the soft bit of a hard bit, and of a symbol without error.
const NOMINAL: i8 = 48;

/// The settings of a [`StreamReceiver`]. The default decodes the signalling of a downlink.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct StreamConfig {
    /// The air interface of the stream; trunked TETRA if none is named.
    pub system: Option<System>,
    /// Whether the stream is an uplink.
    pub uplink: bool,
    /// The code to descramble with where no SYNC or downlink gives one.
    pub cell: Option<CellCode>,
    /// Whether traffic slots are given out too.
    pub traffic: bool,
    /// The carrier to name in each block.
    pub carrier: Carrier,
}

/// Finds the bursts in a stream of TETRA bits or symbols, or the frames in one of TETRAPOL bits, and decodes them.
///
/// The blocks come in order of time, and do not depend on how the input is cut into pieces.
///
/// ```
/// use tetrascope_demod::{StreamConfig, StreamReceiver};
///
/// let mut receiver = StreamReceiver::new(StreamConfig::default());
/// let mut blocks = Vec::new();
/// receiver.push_bits(&[0; 36_000], &mut blocks);
/// receiver.finish(&mut blocks);
/// assert!(blocks.is_empty());
/// ```
pub struct StreamReceiver {
    config: StreamConfig,
    window: Window,
    link: Link,
}

enum Link {
    Down(Box<Downlink>),
    Up(Box<Uplink>),
    Direct(Box<Direct>),
    /// It keeps its own bits, and leaves the window empty.
    Tetrapol(Box<BitReceiver>),
}

impl Link {
    fn new(config: &StreamConfig, start: i64) -> Self {
        let settings = Settings { carrier: config.carrier, cell: config.cell, traffic: config.traffic };
        if config.system == Some(System::Dmo) {
            Self::Direct(Box::new(Direct::new(settings, start)))
        } else if config.system == Some(System::Tetrapol) {
            let direction = if config.uplink { Direction::Uplink } else { Direction::Downlink };
            Self::Tetrapol(Box::new(BitReceiver::new(direction, config.carrier, start as u64)))
        } else if config.uplink {
            Self::Up(Box::new(Uplink::new(settings, start)))
        } else {
            Self::Down(Box::new(Downlink::new(settings, start)))
        }
    }
}

impl StreamReceiver {
    /// A receiver that has seen no bit yet.
    pub fn new(config: StreamConfig) -> Self {
        Self::starting_at(config, 0)
    }

    /// Bits per second of the stream, which depend on its system. A TETRA symbol has two.
    pub fn bit_rate(&self) -> f64 {
        if let Link::Tetrapol(_) = self.link { crate::tetrapol::BIT_RATE } else { crate::tetra::burst::BIT_RATE }
    }

    /// Takes any number of bits, one in the lowest bit of each byte, and appends the blocks that are ready.
    pub fn push_bits(&mut self, bits: &[u8], blocks: &mut Vec<Block>) {
        for piece in bits.chunks(PIECE) {
            if let Link::Tetrapol(receiver) = &mut self.link {
                receiver.push(piece, blocks);
                continue;
            }
            self.window.extend_hard(piece, NOMINAL);
            self.run(blocks);
        }
    }

    /// Takes any number of phase steps in units of π/4, and appends the blocks that are ready.
    ///
    /// A step counts for less the nearer it lies to a decision boundary, and for nothing if it is not finite.
    /// TETRAPOL has no such steps, and its receiver ignores them.
    pub fn push_symbols(&mut self, symbols: &[f32], blocks: &mut Vec<Block>) {
        if let Link::Tetrapol(_) = self.link {
            return;
        }
        for piece in symbols.chunks(PIECE / 2) {
            self.window.extend(piece.iter().flat_map(|&step| soft_bits(step)));
            self.run(blocks);
        }
    }

    /// Appends every block that is still held. Any input that follows is acquired afresh.
    pub fn finish(&mut self, blocks: &mut Vec<Block>) {
        let end = self.window.end();
        match &mut self.link {
            Link::Down(downlink) => downlink.finish(&mut self.window, blocks),
            Link::Up(uplink) => uplink.finish(&mut self.window, blocks),
            Link::Direct(direct) => direct.finish(&mut self.window, blocks),
            Link::Tetrapol(receiver) => return receiver.finish(blocks),
        }
        (self.window, self.link) = (Window::starting_at(end), Link::new(&self.config, end));
    }

    /// A receiver whose first bit comes `bits` into the stream, from whose start times count.
    pub fn starting_at(config: StreamConfig, bits: u64) -> Self {
        // Far beyond any file, and far from overflowing.
        let start = bits.min(1 << 48).cast_signed();
        Self { window: Window::starting_at(start), link: Link::new(&config, start), config }
    }

    /// Tells the receiver of an uplink of the blocks of its downlink, recorded at the same time.
    ///
    /// Give every block that is earlier than the end of the bits before pushing those bits, and run no more than a
    /// minute ahead of them. The uplink then takes its cell and its slots' times and numbers from these blocks.
    pub fn follow_downlink(&mut self, blocks: &[Block]) {
        if let Link::Up(uplink) = &mut self.link {
            blocks.iter().for_each(|block| uplink.follow_downlink(block));
        }
    }

    /// Every block that starts before this time, in seconds from the start of the input, has been given out.
    pub fn settled_until(&self) -> f64 {
        let settled = match &self.link {
            Link::Down(downlink) => downlink.settled_until(),
            Link::Up(uplink) => uplink.settled_until(),
            Link::Direct(direct) => direct.settled_until(),
            Link::Tetrapol(receiver) => receiver.settled_until(),
        };
        settled.max(0.0)
    }

    fn run(&mut self, blocks: &mut Vec<Block>) {
        match &mut self.link {
            Link::Down(downlink) => downlink.run(&mut self.window, blocks),
            Link::Up(uplink) => uplink.run(&mut self.window, blocks),
            Link::Direct(direct) => direct.run(&mut self.window, blocks),
            Link::Tetrapol(_) => {}
        }
    }
}

/// The two bits of a phase step (TS 100 392-2 table 5.1), each by its distance from the nearest boundary.
fn soft_bits(step: f32) -> [i8; 2] {
    const TURN: f32 = 8.0;
    let step = if step.abs() <= TURN / 2.0 { step } else { (step + TURN / 2.0).rem_euclid(TURN) - TURN / 2.0 };
    let second = TURN / 4.0 - step.abs();
    let first = (TURN / 4.0 - second.abs()).copysign(step);
    [first, second].map(|distance| (distance * f32::from(NOMINAL)) as i8)
}
