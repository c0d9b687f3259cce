//! Joins the data frames of one logical channel into blocks.
//!
//! A frame's own CRC has five bits, and its number cannot tell a parity frame from a first frame. So the joiner keeps
//! the last frames and asks at each one whether a block with a good check sequence ends there.

use smallvec::SmallVec;

use super::block::{FRAME_OCTETS, MOST_FRAMES, is_fill, is_intact};
use crate::{Block, Channel};

pub(super) type Octets = SmallVec<[u8; MOST_FRAMES * FRAME_OCTETS]>;

/// The content of a data frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Frame {
    pub(super) time: f64,
    /// FN: its place in its block.
    pub(super) number: u8,
    pub(super) payload: [u8; FRAME_OCTETS],
    /// ASB X, which tells the two streams of a traffic channel apart.
    pub(super) stream: usize,
}

impl Frame {
    pub(super) fn of(block: &Block) -> Option<Self> {
        let bits = Some(&block.bits).filter(|_| block.crc_ok && block.channel == Channel::DataFrame)?;
        Some(Self {
            time: block.time,
            number: (bits.uint(1, 2)? as u8).reverse_bits() >> 6,
            payload: bits.uint(3, 64)?.reverse_bits().to_le_bytes(),
            stream: bits.uint(67, 1)? as usize,
        })
    }

    /// Whether it is a block by itself.
    pub(super) fn is_whole(&self) -> bool {
        self.number == 0 && (is_fill(&self.payload) || is_intact(&self.payload))
    }
}

/// A block with a good check sequence, or fill.
#[derive(Debug, Clone)]
pub(super) struct Joined {
    pub(super) octets: Octets,
    /// The time of the first frame that was heard of it.
    pub(super) began: f64,
    pub(super) repaired: bool,
}

impl Joined {
    pub(super) fn of(frames: &[Frame]) -> Self {
        let octets = frames.iter().flat_map(|frame| frame.payload).collect();
        Self { octets, began: frames[0].time, repaired: false }
    }
}

/// FN of the frame at `index` among the `sent` frames of a block with parity.
fn number_at(index: usize, sent: usize) -> u8 {
    match index {
        _ if index == 0 || index == sent - 1 => 1,
        _ if index == 1 || index == sent - 2 => 2,
        _ => 3,
    }
}

fn parity<'a>(payloads: impl Iterator<Item = &'a [u8; FRAME_OCTETS]>) -> [u8; FRAME_OCTETS] {
    payloads.fold(0, |sum, &payload| sum ^ u64::from_ne_bytes(payload)).to_ne_bytes()
}

/// The block that `slots` make, the last of which is its parity frame.
fn with_parity(slots: &[Option<Frame>]) -> Option<Joined> {
    let last = slots.len() - 1;
    let is_suspect = |&index: &usize| slots[index].is_none_or(|frame| frame.number != number_at(index, slots.len()));
    let mut suspects = (0..=last).filter(is_suspect);
    let (suspect, None) = (suspects.next(), suspects.next()) else { return None };
    // What stands in the parity frame's place with another number belongs to a longer block.
    if suspect == Some(last) && slots[last].is_some() {
        return None;
    }
    let payloads: SmallVec<[_; MOST_FRAMES + 1]> =
        slots.iter().map(|slot| slot.map_or([0; FRAME_OCTETS], |frame| frame.payload)).collect();
    let (error, began) = (parity(payloads.iter()), slots.iter().flatten().next()?.time);
    // With no suspect, a wrong frame may have passed its CRC: then the parity tells the error but not its place.
    (0..=last).rev().filter(|&index| suspect.is_none_or(|only| only == index)).find_map(|wrong| {
        let mut mended = payloads.clone();
        mended[wrong] = parity([payloads[wrong], error].iter());
        let octets = Octets::from_slice(mended[..last].as_flattened());
        is_intact(&octets).then_some(Joined { octets, began, repaired: wrong != last })
    })
}

/// The block that ends with the last of `slots`, and how many of them it takes.
fn ending(slots: &[Option<Frame>]) -> Option<(Joined, usize)> {
    if let [.., Some(first @ Frame { number: 1, .. }), Some(second @ Frame { number: 3, .. })] = *slots {
        let pair = Joined::of(&[first, second]);
        if is_intact(&pair.octets) {
            return Some((pair, 2));
        }
    }
    (4..=slots.len().min(MOST_FRAMES + 1)).find_map(|sent| Some((with_parity(&slots[slots.len() - sent..])?, sent)))
}

#[derive(Debug, Default)]
pub(super) struct Joiner {
    /// The frames since the last block; `None` stands for a lost one.
    slots: Vec<Option<Frame>>,
    /// The parity of the last block, whose parity frame may be yet to come.
    parity: Option<[u8; FRAME_OCTETS]>,
    /// Good frames that became part of no block, since they were last asked for.
    wasted: usize,
}

impl Joiner {
    pub(super) fn push(&mut self, slot: Option<Frame>) -> Option<Joined> {
        if let Some(frame) = slot {
            if self.parity.take() == Some(frame.payload) && frame.number == 1 {
                return None;
            }
            if frame.is_whole() {
                self.clear();
                return Some(Joined::of(&[frame]));
            }
        }
        if self.slots.is_empty() {
            // A block's first frame may have gone by before the channel was heard.
            self.slots.push(None);
        } else if self.slots.len() > 2 * MOST_FRAMES {
            self.wasted += usize::from(self.slots.remove(0).is_some());
        }
        self.slots.push(slot);
        let (joined, heard) = self.search()?;
        self.wasted += self.slots.drain(..).flatten().count() - heard;
        self.parity = slot.is_none().then(|| parity(joined.octets.as_chunks().0.iter()));
        Some(joined)
    }

    /// The block that ends here, and how many of its frames were heard.
    fn search(&self) -> Option<(Joined, usize)> {
        let among = |slots: &[Option<Frame>]| {
            ending(slots).map(|(joined, sent)| (joined, slots[slots.len() - sent..].iter().flatten().count()))
        };
        among(&self.slots).or_else(|| {
            // What was lost may have been speech, or another channel's.
            let (&last, earlier) = self.slots.split_last()?;
            let heard: SmallVec<[_; 18]> = earlier.iter().copied().filter(Option::is_some).chain([last]).collect();
            (heard.len() + 1 < self.slots.len()).then(|| among(&heard))?
        })
    }

    fn clear(&mut self) {
        self.wasted += self.slots.drain(..).flatten().count();
    }

    /// How many good frames were given up since the last call.
    pub(super) fn take_wasted(&mut self) -> usize {
        std::mem::take(&mut self.wasted)
    }
}
