//! Keeps the vectors of trees that are dropped for the next ones, which would otherwise allocate seven each.

use std::cell::RefCell;
use std::mem::take;

use super::{Entry, LayerNodes, Tree};
use crate::Bits;

/// More than one block needs.
const MOST_TREES: usize = 8;
const MOST_LAYERS: usize = 6 * MOST_TREES;
/// Most layers have fewer entries. A vector that has grown is not kept, lest every tree end up with such.
const ENTRIES: usize = 24;

type Lists = (Vec<Bits>, Vec<LayerNodes>);

struct Spare {
    lists: Vec<Lists>,
    entries: Vec<Vec<Entry>>,
}

thread_local! {
    static SPARE: RefCell<Spare> = const { RefCell::new(Spare { lists: Vec::new(), entries: Vec::new() }) };
}

/// Runs `work` unless the thread is ending.
#[inline(always)]
fn with<T>(work: impl FnOnce(&mut Spare) -> Option<T>) -> Option<T> {
    SPARE.try_with(|spare| work(&mut spare.borrow_mut())).ok()?
}

/// Empty lists of buffers and layers.
#[inline]
pub(super) fn lists() -> Lists {
    with(|spare| spare.lists.pop()).unwrap_or_else(|| (Vec::with_capacity(2), Vec::with_capacity(6)))
}

/// An empty list of entries.
#[inline]
pub(crate) fn entries() -> Vec<Entry> {
    with(|spare| spare.entries.pop()).unwrap_or_else(|| Vec::with_capacity(ENTRIES))
}

pub(super) fn keep(tree: &mut Tree) {
    with(|spare| {
        while let Some(LayerNodes { mut entries, .. }) = tree.layers.pop() {
            if entries.capacity() == ENTRIES && spare.entries.len() < MOST_LAYERS {
                entries.clear();
                spare.entries.push(entries);
            }
        }
        tree.buffers.clear();
        (spare.lists.len() < MOST_TREES).then(|| spare.lists.push((take(&mut tree.buffers), take(&mut tree.layers))))
    });
}
