//! Reads optional elements: types 2, 3 and 4 (TS 100 392-2 annex E.1.1) and type 5 of LIP.

use smallvec::SmallVec;

use super::{Outcome, Parser};
use crate::Code;
use crate::language::{Count, Length, REST, Row, Tagged, Times, bits, composite, number};
use crate::types::tree::Stored;

/// The widths of the parts that frame a type 3 or 4 element.
pub(crate) mod type34 {
    pub(crate) const IDENTIFIER: usize = 4;
    pub(crate) const LENGTH: usize = 11;
    pub(crate) const COUNT: usize = 6;
}

/// The same for type 5. A length of zero announces the extension, which counts octets.
pub(crate) mod type5 {
    pub(crate) const IDENTIFIER: usize = 5;
    pub(crate) const LENGTH: usize = 6;
    pub(crate) const EXTENSION: usize = 7;
    pub(crate) const EXTENSION_OFFSET: usize = 7;
}

const IDENTIFIER: Row = number("identifier", type5::IDENTIFIER, "E.1.1");
const DATA: Row = bits("data", REST, "E.1.1");

/// Stands wherever tagged elements may.
pub(crate) const UNKNOWN_ELEMENT: &Row = &composite("unknown_element", "E.1.1", &[IDENTIFIER, DATA]);

/// The identifiers met so far in one list of elements.
type Seen = SmallVec<[u64; 8]>;

impl Parser<'_> {
    pub(super) fn optional(&mut self, type2: &'static [&'static [Row]], type34: Option<&'static [Tagged]>) -> Outcome {
        if self.read(1, "the O-bit")? == 0 {
            return Ok(());
        }
        for rows in type2 {
            if self.read(1, "a P-bit")? == 1 {
                self.rows(rows)?;
            }
        }
        let Some(elements) = type34 else { return Ok(()) };
        let mut seen = Seen::new();
        while self.read(1, "the M-bit")? == 1 {
            let start = self.position;
            let identifier = self.read(type34::IDENTIFIER, "an element identifier")?;
            let identifier_end = self.position;
            let length = self.read(type34::LENGTH, "an element's length")? as usize;
            self.element(elements, &mut seen, (identifier, start..identifier_end), length, false)?;
        }
        Ok(())
    }

    pub(super) fn type5_elements(&mut self, elements: &'static [Tagged]) -> Outcome {
        let mut seen = Seen::new();
        loop {
            self.skip_padding();
            if self.left() < type5::IDENTIFIER + type5::LENGTH {
                return Ok(());
            }
            let start = self.position;
            let identifier = self.read(type5::IDENTIFIER, "an element identifier")?;
            let identifier_end = self.position;
            let (length, padded) = match self.read(type5::LENGTH, "an element's length")? as usize {
                0 => {
                    let extension = self.read(type5::EXTENSION, "an element's length")? as usize;
                    // Zero is reserved. Senders that use it mean the shortest length that needs the extension.
                    ((extension.max(1) + type5::EXTENSION_OFFSET) * 8, true)
                }
                length => (length, false),
            };
            self.element(elements, &mut seen, (identifier, start..identifier_end), length, padded)?;
        }
    }

    pub(super) fn options(&mut self, elements: &'static [(u64, &'static [Row])]) -> Outcome {
        let mut seen = Seen::new();
        while let Some(next) = self.peek(8).filter(|next| !seen.contains(next)) {
            let Some(&(_, rows)) = elements.iter().find(|&&(identifier, _)| identifier == next) else { break };
            seen.push(next);
            self.position += 8;
            self.rows(rows)?;
        }
        Ok(())
    }

    fn element(
        &mut self,
        elements: &'static [Tagged],
        seen: &mut Seen,
        (identifier, identifier_range): (u64, std::ops::Range<usize>),
        length: usize,
        padded: bool,
    ) -> Outcome {
        let again = seen.contains(&identifier);
        if !again {
            seen.push(identifier);
        }
        let known = elements.iter().find(|known| known.identifier == identifier);
        let Some(&Tagged { field, times, .. }) = known.filter(|known| !again || known.times != Times::Once) else {
            let length = self.length(Length::Exactly(length), "an unknown element")?;
            let why = if known.is_some() { "stands twice" } else { "is not defined here" };
            self.note(Code::UnknownElement, format!("the element with identifier {identifier} {why}"));
            let index = self.entries.len();
            self.composite(const { UNKNOWN_ELEMENT.field() }, |parser| {
                let data = parser.take(Length::Exactly(length), "an unknown element")?;
                parser.push(const { IDENTIFIER.field() }, identifier_range.clone(), Stored::Uint(identifier));
                parser.push(const { DATA.field() }, data, Stored::Bits);
                Ok(())
            })?;
            (self.entries[index].start, self.entries[index].repeated) = (identifier_range.start as u32, true);
            return Ok(());
        };
        // An element that overruns its PDU still gives the fields that are there.
        let overrun = self.length(Length::Exactly(length), field.name).err();
        self.bounded(length.min(self.left()), field.name, |parser| {
            match times {
                Times::Once => parser.field(field)?,
                Times::Repeatable => parser.member(field)?,
                Times::Listed => {
                    let count = parser.read(type34::COUNT, "the number of repeated elements")?;
                    if count == 0 {
                        parser.note(Code::ReservedValue, format!("{} has the reserved count 0", field.name));
                    }
                    parser.repeat(Count::Times(count as usize), field)?;
                }
            }
            if padded {
                parser.skip_padding();
            }
            Ok(())
        });
        overrun.map_or(Ok(()), Err)
    }
}
