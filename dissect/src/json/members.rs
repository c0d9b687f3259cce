//! Remembers the text of the JSON members that come again and again, as most of a PDU's do.

use std::cell::RefCell;

use crate::declare::Field;

const SLOTS: usize = 1024;
/// With so many members it starts afresh, which keeps the searches short.
const MOST: usize = SLOTS / 2;
/// A member up to this long is copied without a call.
const SHORT_BYTES: usize = 96;

thread_local! {
    static MEMBERS: RefCell<Members> = RefCell::new(Members::new());
}

/// The address of a field, and its value.
type Key = (usize, u64);

#[derive(Clone, Copy, Default)]
struct Slot {
    /// Zeros while it is empty.
    key: Key,
    start: u32,
    len: u32,
}

/// A hash table with linear probing. `HashMap` takes as long to find a member as it takes to write one.
pub(super) struct Members {
    /// Each is 0 or the number of a slot.
    table: [u16; SLOTS],
    slots: Vec<Slot>,
    /// The members one after the other, and [`SHORT_BYTES`] more.
    text: Vec<u8>,
}

impl Members {
    /// Numbers from this on are too many to be worth remembering.
    pub(super) const SMALL: u64 = 64;

    fn new() -> Self {
        Self { table: [0; _], slots: vec![Slot::default()], text: vec![0; SHORT_BYTES] }
    }

    /// Lends out those of this thread.
    pub(super) fn with(work: impl FnOnce(&mut Self)) {
        MEMBERS.with_borrow_mut(work);
    }

    /// Appends what `render` appends, which must depend on nothing but `field` and `value`.
    #[inline(always)]
    pub(super) fn write(&mut self, field: &'static Field, value: u64, out: &mut Vec<u8>, render: impl FnOnce(&mut Vec<u8>)) {
        let key = (std::ptr::from_ref(field) as usize, value);
        let mut place = ((key.0 as u64 ^ value << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOTS.ilog2())) as usize;
        loop {
            let slot = self.slots[usize::from(self.table[place])];
            if slot.key == key {
                let (start, len) = (slot.start as usize, slot.len as usize);
                if len > SHORT_BYTES {
                    return out.extend_from_slice(&self.text[start..start + len]);
                }
                let end = out.len() + len;
                out.extend_from_slice(&self.text[start..start + SHORT_BYTES]);
                return out.truncate(end);
            } else if self.table[place] == 0 {
                return self.learn(key, place, out, render);
            }
            place = (place + 1) % SLOTS;
        }
    }

    #[cold]
    #[inline(never)]
    fn learn(&mut self, key: Key, place: usize, out: &mut Vec<u8>, render: impl FnOnce(&mut Vec<u8>)) {
        let before = out.len();
        render(out);
        if self.slots.len() > MOST {
            *self = Self::new();
            return;
        }
        let (member, start) = (&out[before..], self.text.len() - SHORT_BYTES);
        self.text.splice(start..start, member.iter().copied());
        self.table[place] = self.slots.len() as u16;
        self.slots.push(Slot { key, start: start as u32, len: member.len() as u32 });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::declare::{Row, number};

    #[test]
    fn members_come_back_as_they_were_rendered_however_many_there_are() {
        static ROWS: [Row; 2] = [number("a", 8, ""), number("b", 8, "")];
        let (mut members, mut renderings) = (Members::new(), 0);
        for (row, value) in (0..4 * SLOTS as u64).flat_map(|value| ROWS.iter().cycle().take(6).map(move |row| (row, value))) {
            let expected = format!("{}{value}", row.field().name).repeat(value as usize % 40);
            let mut out = b"before".to_vec();
            members.write(row.field(), value, &mut out, |out| {
                renderings += 1;
                out.extend_from_slice(expected.as_bytes());
            });
            assert_eq!(String::from_utf8(out).unwrap(), format!("before{expected}"));
        }
        assert!((8 * SLOTS..9 * SLOTS).contains(&renderings), "{renderings}");
    }
}
