//! Waves that are used again, since allocating and clearing one costs as much as a pass over it.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use super::symbols::Wave;

/// More than are ever in use for one burst.
const MOST_KEPT: usize = 8;

thread_local! {
    #[expect(clippy::vec_box, reason = "the boxes are what is kept")]
    static KEPT: RefCell<Vec<Box<Wave>>> = const { RefCell::new(Vec::new()) };
}

/// A wave on the heap, which is cheap to hand on. It is there until it is dropped.
#[derive(Clone)]
pub(crate) struct PooledWave(Option<Box<Wave>>);

impl PooledWave {
    /// Its margins are zero. Its symbols are whatever its last user left, and must be written before they are read.
    #[inline]
    pub(crate) fn new() -> Self {
        Self(KEPT.with_borrow_mut(Vec::pop).or_else(|| Some(Box::new(Wave::ZERO))))
    }
}

impl Deref for PooledWave {
    type Target = Wave;

    #[inline(always)]
    fn deref(&self) -> &Wave {
        self.0.as_ref().expect("only `drop` takes it")
    }
}

impl DerefMut for PooledWave {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Wave {
        self.0.as_mut().expect("only `drop` takes it")
    }
}

impl Drop for PooledWave {
    fn drop(&mut self) {
        // A thread that is ending keeps nothing.
        let _ = KEPT.try_with(|kept| {
            let mut kept = kept.borrow_mut();
            if kept.len() < MOST_KEPT {
                kept.extend(self.0.take());
            }
        });
    }
}
