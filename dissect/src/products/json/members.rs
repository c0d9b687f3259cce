//! Remembers the text of the JSON members that come again and again, as most of a PDU's do.

use std::cell::RefCell;

use crate::language::Field;

const SLOTS: usize = 1024;
/// With so many members it starts afresh, which keeps the searches short.
const MOST: usize = SLOTS / 2;
/// What fits in one, two and three cache lines behind a member's key. Longer members are not remembered.
const SHORT_BYTES: usize = 40;
const MIDDLE_BYTES: usize = SHORT_BYTES + 64;
const MOST_BYTES: usize = MIDDLE_BYTES + 64;

thread_local! {
    static MEMBERS: RefCell<Members> = RefCell::new(Members::new());
}

/// The address of a field, and its value.
type Key = (usize, u64);

#[repr(C, align(64))]
struct Member {
    key: Key,
    len: usize,
    text: [u8; MOST_BYTES],
}

/// A hash table with linear probing. It never grows, so a look-up is one multiplication and two loads.
pub(super) struct Members {
    /// Each is an index into `known`, or beyond it if the slot is empty.
    slots: [u16; SLOTS],
    known: Vec<Member>,
}

impl Members {
    /// Numbers from this on are too many to be worth remembering.
    pub(super) const SMALL: u64 = 64;

    fn new() -> Self {
        Self { slots: [u16::MAX; _], known: Vec::with_capacity(MOST) }
    }

    /// Lends out those of this thread.
    pub(super) fn with(work: impl FnOnce(&mut Self)) {
        MEMBERS.with_borrow_mut(work);
    }

    /// Appends what `render` appends, which must depend on nothing but `field` and `value`.
    #[inline(always)]
    pub(super) fn write(
        &mut self,
        field: &'static Field,
        value: u64,
        out: &mut Vec<u8>,
        render: impl FnOnce(&mut Vec<u8>),
    ) {
        let key = (std::ptr::from_ref(field) as usize, value);
        let mut place =
            ((key.0 as u64 ^ value << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOTS.ilog2())) as usize;
        while let Some(member) = self.known.get(usize::from(self.slots[place % SLOTS])) {
            if member.key == key {
                // A copy of constant length needs no call.
                let end = out.len() + member.len;
                if member.len <= SHORT_BYTES {
                    out.extend_from_slice(&member.text[..SHORT_BYTES]);
                } else if member.len <= MIDDLE_BYTES {
                    out.extend_from_slice(&member.text[..MIDDLE_BYTES]);
                } else {
                    out.extend_from_slice(&member.text);
                }
                return out.truncate(end);
            }
            place += 1;
        }
        self.learn(key, place % SLOTS, out, render);
    }

    #[cold]
    #[inline(never)]
    fn learn(&mut self, key: Key, place: usize, out: &mut Vec<u8>, render: impl FnOnce(&mut Vec<u8>)) {
        let before = out.len();
        render(out);
        let mut member = Member { key, len: out.len() - before, text: [0; _] };
        if self.known.len() == MOST {
            *self = Self::new();
        } else if let Some(text) = member.text.get_mut(..member.len) {
            text.copy_from_slice(&out[before..]);
            self.slots[place] = self.known.len() as u16;
            self.known.push(member);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::{Row, number};

    #[test]
    fn members_come_back_as_they_were_rendered_however_many_there_are() {
        static ROWS: [Row; 2] = [number("a", 8, ""), number("b", 8, "")];
        let (mut members, mut renderings) = (Members::new(), 0);
        for (row, value) in
            (0..4 * SLOTS as u64).flat_map(|value| ROWS.iter().cycle().take(6).map(move |row| (row, value)))
        {
            let expected = format!("{}{value}", row.field().name).repeat(value as usize % 30);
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
