//! Writes declarations as Lua tables, which the plug-in's `walk.lua` reads as our parser reads the originals.

use std::collections::HashMap;
use std::fmt::Write;

use super::{Quoted, table};
use crate::language::{
    Brief, Coding, Count, Curve, Derivation, Field, Formula, Labels, Length, Protocol, Row, Segment, Shape, Table,
    Tagged, Test, Times,
};
use crate::protocols::tetra::frequency::{DOWNLINK_HZ, UPLINK_HZ};

/// Stands for the kinds of row that only TETRAPOL has, whose frames the plug-in does not dissect by itself.
const UNREAD: &str = "{\"stop\"}";

/// Each list gets a statement of its own, once. That keeps the file small, and within Lua's limits on nesting.
#[derive(Default)]
pub(super) struct Lists {
    statements: String,
    numbers: HashMap<String, usize>,
    protocols: Vec<&'static Protocol>,
}

impl Lists {
    /// The statements that fill the tables `T`, of lists, and `P`, of the protocols that were named and all they carry.
    pub(super) fn finish(mut self) -> String {
        let mut done = 0;
        while let Some(&protocol) = self.protocols.get(done) {
            done += 1;
            let (layer, rows) = (Quoted(protocol.layer.name()), self.rows(protocol.rows));
            let _ = writeln!(self.statements, "P[{done}].layer,P[{done}].rows={layer},{rows}");
        }
        format!("local T,P={{}},{{}}\nfor i=1,{done} do P[i]={{}} end\n{}", self.statements)
    }

    pub(super) fn protocol(&mut self, protocol: &'static Protocol) -> String {
        let known = self.protocols.iter().position(|&known| std::ptr::eq(known, protocol));
        let index = known.unwrap_or_else(|| {
            self.protocols.push(protocol);
            self.protocols.len() - 1
        });
        format!("P[{}]", index + 1)
    }

    fn shared(&mut self, content: String) -> String {
        let next = self.numbers.len() + 1;
        let number = self.numbers.entry(content).or_insert_with_key(|content| {
            let _ = writeln!(self.statements, "T[{next}]={content}");
            next
        });
        format!("T[{number}]")
    }

    fn list<T>(&mut self, items: &'static [T], mut each: impl FnMut(&mut Self, &'static T) -> String) -> String {
        let content = table(items.iter().map(|item| each(self, item)));
        self.shared(content)
    }

    pub(super) fn labels(&mut self, labels: Labels) -> String {
        let flag = match labels {
            Labels::None => return "nil".to_owned(),
            Labels::All(_) => Some(format!("otherwise={}", Quoted(Labels::RESERVED))),
            Labels::Ssi => Some("is_ssi=true".to_owned()),
            Labels::Some(_) | Labels::Rfsi | Labels::Group => None,
        };
        // As floats, because Lua 5.3 would wrap the largest numbers.
        let number = |number: u64| if number > i64::MAX as u64 { format!("{number}.0") } else { number.to_string() };
        let list = labels.list().iter();
        let list = list.map(|label| format!("{{{},{},{}}}", number(label.low), number(label.high), Quoted(label.text)));
        self.shared(table(list.chain(flag)))
    }

    fn rows(&mut self, rows: &'static [Row]) -> String {
        self.list(rows, Self::row)
    }

    fn row(&mut self, row: &'static Row) -> String {
        let (kind, members) = match *row {
            Row::Field(ref field) => return self.field(field),
            Row::When { on, test, rows, .. } => {
                ("when", format!("on={},{},rows={}", Quoted(on), condition(test), self.rows(rows)))
            }
            Row::IfBitsLeft { least, rows, .. } => ("if_bits_left", format!("least={least},rows={}", self.rows(rows))),
            Row::Either { first, second } => {
                ("either", format!("first={},second={}", self.rows(first), self.rows(second)))
            }
            Row::Within { length, rows } => ("within", format!("{},rows={}", bit_length(length), self.rows(rows))),
            Row::Options(_) | Row::Repeat { count: Count::UntilZero(_), .. } => return UNREAD.to_owned(),
            Row::Repeat { count, field } => ("repeated", format!("{},field={}", times(count), self.field(field))),
            Row::Optional { type2, type34 } => {
                let type2 = self.list(type2, |lists, rows| lists.rows(rows));
                let type34 = type34.map_or_else(|| "nil".to_owned(), |elements| self.list(elements, Self::tagged));
                ("optional", format!("type2={type2},elements={type34}"))
            }
            Row::Type5(elements) => ("type5", format!("elements={}", self.list(elements, Self::tagged))),
            Row::Carries { protocol, length } => {
                ("carries", format!("{},protocol={}", bit_length(length), self.protocol(protocol)))
            }
            Row::Reread { field, protocol } => {
                ("reread", format!("of={},protocol={}", Quoted(field), self.protocol(protocol)))
            }
            Row::Padding => ("padding", String::new()),
            Row::Stop => ("stop", String::new()),
        };
        format!("{{\"{kind}\",{members}}}")
    }

    fn tagged(&mut self, &Tagged { identifier, field, times }: &Tagged) -> String {
        let times = match times {
            Times::Once => "once",
            Times::Repeatable => "repeatable",
            Times::Listed => "listed",
        };
        format!("{{identifier={identifier},times=\"{times}\",field={}}}", self.field(field))
    }

    fn pdu(&mut self, pdu: &'static Table) -> String {
        let direction = pdu.direction.map(|only| format!("direction={},", Quoted(only.name()))).unwrap_or_default();
        let prefix: String =
            (0..pdu.prefix_width).rev().map(|bit| ['0', '1'][(pdu.prefix >> bit & 1) as usize]).collect();
        format!("{{name={},{direction}prefix=\"{prefix}\",rows={}}}", Quoted(pdu.name), self.rows(pdu.rows))
    }

    fn field(&mut self, field: &'static Field) -> String {
        let (kind, shape) = match field.shape {
            Shape::Number { width } => ("number", format!("width={width}")),
            Shape::Decimal { .. } => return UNREAD.to_owned(),
            Shape::Fixed { width, value } => ("number", format!("width={width},fixed={value}")),
            Shape::Reserved { width, .. } => ("number", format!("width={width},is_reserved=true")),
            Shape::Bits { length, carries: None } => ("bits", bit_length(length)),
            Shape::Bits { length, carries: Some(protocol) } => {
                ("bits", format!("{},protocol={}", bit_length(length), self.protocol(protocol)))
            }
            Shape::Text { length, coding } => ("text", format!("{},{}", bit_length(length), alphabet(coding))),
            Shape::Composite(rows) => ("composite", format!("rows={}", self.rows(rows))),
            Shape::OneOf(tables) => ("one_of", format!("tables={}", self.list(tables, Self::pdu))),
            Shape::FrameCheck => ("frame_check", format!("width={}", crate::protocols::frame_check::WIDTH)),
            Shape::Derived(Derivation::Scaled { of, segments }) => {
                ("scaled", format!("of={},segments={}", Quoted(of), table(segments.iter().map(segment))))
            }
            Shape::Derived(Derivation::Signed { of, factor }) => {
                ("signed", format!("of={},factor={factor:?}", Quoted(of)))
            }
            Shape::Derived(Derivation::Computed { of, formula }) if is_frequency(formula) => {
                let of = table(of.iter().map(|name| Quoted(name)));
                ("frequency", format!("of={of},is_uplink={}", std::ptr::eq(formula, &UPLINK_HZ)))
            }
            // The others are code, which is not written twice: only a carried dissection has them.
            Shape::Derived(Derivation::Computed { .. }) | Shape::Annotation(_) => return "{\"nothing\"}".to_owned(),
        };
        let labels = match field.labels {
            Labels::None => String::new(),
            labels => format!(",labels={}", self.labels(labels)),
        };
        let brief = match field.brief {
            Brief::Never => String::new(),
            Brief::Always(template) => format!(",brief={}", Quoted(template)),
            Brief::Unless(usual, template) => format!(",brief={},usual={usual}", Quoted(template)),
            Brief::Bare(template) => format!(",brief={},if_bare=true", Quoted(template)),
            Brief::Sender => ",party=\"sender\"".to_owned(),
            Brief::Recipient => ",party=\"recipient\"".to_owned(),
        };
        format!("{{\"{kind}\",name={},{shape}{labels}{brief}}}", Quoted(field.name))
    }
}

fn is_frequency(formula: &Formula) -> bool {
    std::ptr::eq(formula, &DOWNLINK_HZ) || std::ptr::eq(formula, &UPLINK_HZ)
}

fn condition(test: Test) -> String {
    let set = |values: &[u64]| table(values.iter().map(|value| format!("[{value}]=true")));
    match test {
        Test::In(values) => format!("among={}", set(values)),
        Test::NotIn(values) => format!("not_among={}", set(values)),
        Test::Between(low, high) => format!("low={low},high={high}.0"),
        Test::AnyBit(mask) => format!("any_bit={mask}"),
    }
}

fn bit_length(length: Length) -> String {
    match length {
        Length::Exactly(bits) => format!("exactly={bits}"),
        Length::AllBut(bits) => format!("all_but={bits}"),
        Length::Counted { by, plus, unit } => format!("by={},plus={plus},unit={unit}", Quoted(by)),
    }
}

fn times(count: Count) -> String {
    match count {
        Count::Times(times) => format!("times={times}"),
        Count::By(by) => format!("by={},plus=0", Quoted(by)),
        Count::Adjusted { by, plus } => format!("by={},plus={plus}", Quoted(by)),
        Count::WhileBitsLeft(least) | Count::UntilZero(least) => format!("least={}", least.max(1)),
    }
}

fn alphabet(coding: Coding) -> String {
    match coding {
        Coding::By(by) => format!("scheme_by={}", Quoted(by)),
        Coding::BehindHeader([by, header_length]) => {
            format!("scheme_by={},header_length={}", Quoted(by), Quoted(header_length))
        }
        Coding::Unpacked(by) => format!("scheme_by={},is_unpacked=true", Quoted(by)),
        Coding::Scheme(scheme) => format!("scheme={scheme}"),
        Coding::Digits(digits) => format!("digits={}", Quoted(digits)),
    }
}

fn segment(&Segment { low, high, curve }: &Segment) -> String {
    let curve = match curve {
        Curve::Linear { factor, offset } => format!("factor={factor:?},offset={offset:?}"),
        Curve::Geometric { factor, base, shift, offset } => {
            format!("factor={factor:?},base={base:?},shift={shift},offset={offset:?}")
        }
    };
    format!("{{low={low},high={high}.0,{curve}}}")
}
