//! Makes up legal descriptions of PDUs by walking their declarations.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value};

use crate::language::{Count, Field, Labels, Length, Protocol, Row, Shape, Table, Tagged, Test, Times};
use crate::protocols::text;
use crate::{Bits, Direction};

type Object = Map<String, Value>;

/// One made-up JSON object. The walk gives `None` where its choices lead to a layout that is not known.
pub(super) struct Arbitrary<'a> {
    pub(super) rng: &'a mut ChaCha8Rng,
    pub(super) direction: Direction,
    /// The table to choose wherever it is on offer.
    pub(super) wanted: &'static Table,
    pub(super) met_wanted: bool,
    /// Lengths and counts, which the encoder overrules.
    pub(super) counters: Vec<&'static str>,
    pub(super) numbers: Vec<(&'static str, u64)>,
    pub(super) json: Object,
}

impl Arbitrary<'_> {
    pub(super) fn layer(&mut self, protocol: &'static Protocol) -> Option<()> {
        let outer = std::mem::take(&mut self.numbers);
        let mut object = Object::new();
        self.rows(protocol.rows, &mut object)?;
        self.numbers = outer;
        self.json.insert(protocol.layer.name().to_owned(), object.into()).is_none().then_some(())
    }

    fn rows(&mut self, rows: &'static [Row], object: &mut Object) -> Option<()> {
        for row in rows {
            match *row {
                Row::Field(ref field @ Field { shape: Shape::OneOf(tables), .. }) => {
                    let table = self.table(tables)?;
                    insert(object, field, Some(table.name.into()));
                    self.rows(table.rows, object)?;
                }
                Row::Field(ref field) if !self.met_wanted && !self.leading_to_wanted(field, rows).is_empty() => {
                    let value = *self.leading_to_wanted(field, rows).choose(self.rng)?;
                    self.numbers.push((field.name, value));
                    insert(object, field, Some(value.into()));
                }
                Row::Field(ref field) => insert(object, field, self.value(field, true)?),
                Row::When { on, test, rows, .. } if test.holds(self.number(on)) => self.rows(rows, object)?,
                Row::IfBitsLeft { least, rows, .. } if least == 0 || self.rng.random() => self.rows(rows, object)?,
                Row::Either { first, second } => {
                    let rows = if self.rng.random() { first } else { second };
                    self.rows(rows, object)?;
                }
                Row::Within { length, rows } => {
                    self.length(length);
                    self.rows(rows, object)?;
                }
                Row::Repeat { count, field } => {
                    let times = match count {
                        Count::Times(times) => times,
                        Count::By(name) => self.counter(name, 3),
                        Count::Adjusted { by, plus } => {
                            self.counter(by, (3 - plus) as usize).saturating_add_signed(plus as isize)
                        }
                        Count::WhileBitsLeft(_) | Count::UntilZero(_) => self.rng.random_range(0..4),
                    };
                    self.list(field, times, object)?;
                }
                Row::Optional { type2, type34 } => {
                    for rows in type2 {
                        let is_only_reserved = rows.iter().all(is_reserved);
                        if !is_only_reserved && self.rng.random() {
                            self.rows(rows, object)?;
                        }
                    }
                    self.tagged(type34.unwrap_or_default(), object)?;
                }
                Row::Type5(elements) => self.tagged(elements, object)?,
                Row::Options(elements) => {
                    for (_, rows) in elements {
                        if self.rng.random() {
                            self.rows(rows, object)?;
                        }
                    }
                }
                // The wanted table is in the first layer, so nothing that is carried can lead to it.
                Row::Carries { .. } if !self.met_wanted => return None,
                Row::Carries { protocol, length } => {
                    self.length(length);
                    self.layer(protocol)?;
                }
                Row::Stop => return None,
                Row::When { .. } | Row::IfBitsLeft { .. } | Row::Reread { .. } | Row::Padding => {}
            }
        }
        Some(())
    }

    /// The values of `field` under which one of `rows` offers the wanted table, if that takes a rare one.
    fn leading_to_wanted(&self, field: &Field, rows: &'static [Row]) -> &'static [u64] {
        let is_wide = matches!(field.shape, Shape::Number { width: 8.. });
        let values = rows.iter().filter(|_| is_wide).find_map(|row| match *row {
            Row::When { on, test: Test::In(values), rows, .. } if on == field.name && offers(rows, self.wanted) => {
                Some(values)
            }
            _ => None,
        });
        values.unwrap_or_default()
    }

    fn table(&mut self, tables: &'static [Table]) -> Option<&'static Table> {
        let fits = |table: &&Table| table.direction.is_none_or(|only| only == self.direction);
        let candidates: Vec<_> = tables.iter().filter(fits).collect();
        let wanted = candidates.iter().find(|table| table.is(self.wanted));
        self.met_wanted |= wanted.is_some();
        let enclosing = || candidates.iter().find(|table| !self.met_wanted && offers(table.rows, self.wanted));
        wanted.or_else(enclosing).or_else(|| candidates.choose(self.rng)).copied()
    }

    fn tagged(&mut self, elements: &'static [Tagged], object: &mut Object) -> Option<()> {
        for element in elements {
            match (self.rng.random_range(0..6usize), element.times) {
                (1 | 2, Times::Once) => {
                    let visible = self.numbers.len();
                    insert(object, element.field, self.value(element.field, false)?);
                    self.numbers.truncate(visible);
                }
                (times @ (1 | 2), _) => self.list(element.field, times, object)?,
                _ => {}
            }
        }
        Some(())
    }

    fn list(&mut self, field: &'static Field, times: usize, object: &mut Object) -> Option<()> {
        let visible = self.numbers.len();
        let mut members = Vec::new();
        for _ in 0..times {
            members.extend(self.value(field, false)?);
            self.numbers.truncate(visible);
        }
        insert(object, field, (!members.is_empty()).then(|| members.into()));
        Some(())
    }

    /// A value for `field`, or none for a field that the encoder works out.
    fn value(&mut self, field: &'static Field, may_be_left_out: bool) -> Option<Option<Value>> {
        Some(Some(match field.shape {
            Shape::Number { width } => {
                let value = self.any_number(field.labels, width);
                self.numbers.push((field.name, value));
                value.into()
            }
            Shape::Decimal { length } => {
                let digits = (self.length(length) / text::DIGIT_WIDTH) as u32;
                self.rng.random_range(0..10u64.pow(digits)).into()
            }
            Shape::Fixed { value, .. } => {
                self.numbers.push((field.name, value));
                value.into()
            }
            Shape::Bits { length, carries: Some(protocol) } => {
                self.length(length);
                self.layer(protocol)?;
                if may_be_left_out {
                    return Some(None);
                }
                let json = Value::from(self.json.clone());
                self.json.remove(protocol.layer.name());
                crate::language::encode::encode_protocol(protocol, self.direction, &json).ok()?.to_string().into()
            }
            Shape::Bits { length, carries: None } => {
                (0..self.length(length)).map(|_| self.rng.random::<bool>()).collect::<Bits>().to_string().into()
            }
            Shape::Text { length, coding } => {
                let room = self.length(length);
                let alphabet = coding.resolve(|name| self.number(name));
                let texts = (1..=room).map(|digits| "1234567890".chars().cycle().take(digits).collect::<String>());
                let mut sized = texts.map(|text| (text::encode(alphabet, &text).map(|bits| bits.len()), text));
                sized.find(|(bits, _)| bits.is_some_and(|bits| bits >= room))?.1.into()
            }
            Shape::Composite(rows) => {
                let mut object = Object::new();
                self.rows(rows, &mut object)?;
                object.into()
            }
            _ => return Some(None),
        }))
    }

    fn any_number(&mut self, labels: Labels, width: usize) -> u64 {
        let named = matches!(labels, Labels::All(_)) || self.rng.random();
        let number = match labels.list().choose(self.rng) {
            Some(label) if named => self.rng.random_range(label.low..=label.high),
            // Small values are the ones that conditions test.
            _ if self.rng.random() => self.rng.random::<u64>() >> (64 - width.min(2)),
            _ => self.rng.random::<u64>() >> (64 - width),
        };
        if labels.is_reserved(number) { self.any_number(labels, width) } else { number }
    }

    fn length(&mut self, length: Length) -> usize {
        match length {
            Length::Exactly(bits) => bits,
            Length::AllBut(_) => 8 * self.rng.random_range(1..6),
            Length::Counted { by, plus, unit } => {
                self.counter(by, 24).saturating_add_signed(plus.into()) * usize::from(unit)
            }
        }
    }

    fn counter(&mut self, name: &'static str, most: usize) -> usize {
        self.counters.push(name);
        // One field may count several things, which must agree.
        let Some((_, count)) = self.numbers.iter_mut().rev().find(|(known, _)| *known == name) else { return 0 };
        *count = (most as u64).min(*count);
        *count as usize
    }

    fn number(&self, name: &str) -> Option<u64> {
        self.numbers.iter().rev().find(|(known, _)| *known == name).map(|&(_, value)| value)
    }
}

/// Whether `wanted` is on offer among `rows`, outside any composite element.
pub(super) fn offers(rows: &[Row], wanted: &Table) -> bool {
    rows.iter().any(|row| match *row {
        Row::Field(Field { shape: Shape::OneOf(tables), .. }) => {
            tables.iter().any(|table| table.is(wanted) || offers(table.rows, wanted))
        }
        Row::When { rows, .. } | Row::IfBitsLeft { rows, .. } | Row::Within { rows, .. } => offers(rows, wanted),
        _ => false,
    })
}

fn is_reserved(row: &Row) -> bool {
    matches!(row, Row::Field(Field { shape: Shape::Reserved { .. }, .. }))
}

fn insert(object: &mut Object, field: &Field, value: Option<Value>) {
    if let Some(value) = value {
        let earlier = object.insert(field.name.to_owned(), value);
        assert_eq!(earlier, None, "{} stands twice in one object", field.name);
    }
}
