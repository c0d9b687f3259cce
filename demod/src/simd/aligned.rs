//! Samples that start on a cache line, so that no vector of them straddles two.

use std::ops::{Deref, DerefMut};

use num_complex::Complex32;

const LINE_BYTES: usize = 64;
const LINE_SAMPLES: usize = LINE_BYTES / size_of::<Complex32>();

#[derive(Default)]
pub(crate) struct Aligned {
    room: Vec<Complex32>,
    start: usize,
}

impl Aligned {
    /// Makes it at least `len` long. If it has to grow, it is all zeros.
    #[inline]
    pub(crate) fn grow_to(&mut self, len: usize) {
        if self.len() < len {
            self.room = vec![Complex32::ZERO; len + LINE_SAMPLES];
            self.start = self.room.as_ptr().align_offset(LINE_BYTES).min(LINE_SAMPLES);
            self.room.truncate(self.start + len);
        }
    }
}

impl Deref for Aligned {
    type Target = [Complex32];

    #[inline]
    fn deref(&self) -> &[Complex32] {
        &self.room[self.start..]
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Complex32] {
        &mut self.room[self.start..]
    }
}
