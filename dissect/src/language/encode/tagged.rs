//! Writes optional elements: types 2, 3 and 4 (TS 100 392-2 annex E.1.1) and type 5 of LIP.

use serde_json::Value;

use super::{Encoder, Outcome, Source, error, fitting};
use crate::language::parse::{type5, type34};
use crate::language::{Row, Tagged, Times};

impl Encoder<'_> {
    pub(super) fn optional(
        &mut self,
        type2: &'static [&'static [Row]],
        type34: Option<&'static [Tagged]>,
        source: &mut Source,
    ) -> Outcome {
        let elements = given_elements(type34.unwrap_or_default(), source)?;
        let any = !elements.is_empty() || type2.iter().any(|rows| self.is_given(rows, source));
        self.bits.push(any);
        if !any {
            return Ok(());
        }
        for rows in type2 {
            let given = self.is_given(rows, source);
            self.bits.push(given);
            if given {
                self.rows(rows, source)?;
            }
        }
        for (element, values) in elements {
            self.bits.push(true);
            self.bits.push_uint(element.identifier, type34::IDENTIFIER);
            let length = self.bits.len()..self.bits.len() + type34::LENGTH;
            self.bits.push_uint(0, type34::LENGTH);
            self.content(element, values)?;
            self.overwrite(element.field.name, length.clone(), (self.bits.len() - length.end) as u64)?;
        }
        if type34.is_some() {
            self.bits.push(false);
        }
        Ok(())
    }

    pub(super) fn type5_elements(&mut self, elements: &'static [Tagged], source: &mut Source) -> Outcome {
        for (element, values) in given_elements(elements, source)? {
            // The form of the length depends on the content, so that is written first and then moved behind it.
            let start = self.bits.len();
            self.content(element, values)?;
            let ends_in_digits = self.open_digits_end.take() == Some(self.bits.len());
            let content = self.bits.slice(start..self.bits.len());
            self.bits = self.bits.slice(0..start);
            self.bits.push_uint(element.identifier, type5::IDENTIFIER);
            let mut length = content.len().max(1);
            if length >> type5::LENGTH == 0 {
                self.bits.push_uint(length as u64, type5::LENGTH);
            } else {
                length = length.next_multiple_of(8);
                if ends_in_digits && length > content.len() {
                    return Err(error(element.field.name, "its padding would be read as one more digit"));
                }
                let extension = (length / 8 - type5::EXTENSION_OFFSET) as u64;
                self.bits.push_uint(0, type5::LENGTH);
                self.bits.push_uint(fitting(element.field.name, extension, type5::EXTENSION)?, type5::EXTENSION);
            }
            self.bits.append(&content);
            self.bits.push_uint(0, length - content.len());
        }
        Ok(())
    }

    fn content(&mut self, element: &Tagged, values: &[Value]) -> Outcome {
        if element.times == Times::Listed {
            self.bits.push_uint(fitting(element.field.name, values.len() as u64, type34::COUNT)?, type34::COUNT);
        }
        values.iter().try_for_each(|value| self.member(element.field, Some(value)))
    }
}

/// Each element to write, with the values that it holds.
fn given_elements<'a>(
    elements: &'static [Tagged],
    source: &mut Source<'a>,
) -> Outcome<Vec<(&'static Tagged, &'a [Value])>> {
    let mut given = Vec::new();
    for element in elements {
        let name = element.field.name;
        match element.times {
            Times::Once => given.extend(source.take(name).map(|value| (element, std::slice::from_ref(value)))),
            Times::Repeatable => given.extend(source.take_list(name)?.chunks(1).map(|value| (element, value))),
            Times::Listed => {
                given.extend(Some((element, source.take_list(name)?)).filter(|(_, list)| !list.is_empty()))
            }
        }
    }
    Ok(given)
}
