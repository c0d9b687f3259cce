//! One receiver for each system and direction that a stream of bits or symbols may have, until one decodes a block.

use tetrascope_capture::Chunk;
use tetrascope_demod::{StreamConfig, StreamReceiver};
use tetrascope_dissect::{Block, Channel};

pub(super) struct Rival {
    pub(super) receiver: StreamReceiver,
    /// Its first bit. The systems differ in their bit rates, and so in where a time lies.
    pub(super) first_bit: u64,
}

impl Rival {
    pub(super) fn new(config: StreamConfig, start: f64) -> Self {
        let symbols = start * StreamReceiver::new(config.clone()).bit_rate() / 2.0;
        let first_bit = (symbols as u64).saturating_mul(2);
        Self { receiver: StreamReceiver::starting_at(config, first_bit), first_bit }
    }

    /// Takes its part of the `chunk` that follows `position` bits or symbols.
    pub(super) fn push(&mut self, chunk: Chunk, position: u64, blocks: &mut Vec<Block>) {
        let early = |first: u64, count: usize| first.saturating_sub(position).min(count as u64) as usize;
        match chunk {
            Chunk::Bits(bits) => self.receiver.push_bits(&bits[early(self.first_bit, bits.len())..], blocks),
            Chunk::Symbols(steps) => {
                self.receiver.push_symbols(&steps[early(self.first_bit / 2, steps.len())..], blocks)
            }
            _ => {}
        }
    }
}

/// Feeds every rival, and keeps only the first that decodes a block.
pub(super) fn race(rivals: &mut Vec<Rival>, blocks: &mut Vec<Block>, feed: impl Fn(&mut Rival, &mut Vec<Block>)) {
    let (before, is_decided) = (blocks.len(), rivals.len() == 1);
    for index in 0..rivals.len() {
        feed(&mut rivals[index], blocks);
        if is_decided {
            return;
        }
        if blocks[before..].iter().any(is_proof) {
            *rivals = vec![rivals.swap_remove(index)];
            return;
        }
        blocks.truncate(before);
    }
}

/// A TETRAPOL traffic channel may carry nothing but voice.
fn is_proof(block: &Block) -> bool {
    block.crc_ok && (block.channel.is_signalling() || block.channel == Channel::VoiceFrame)
}
