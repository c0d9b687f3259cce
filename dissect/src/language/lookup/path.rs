//! Searches the declarations for a field, while the program is compiled.

use crate::language::{Field, Labels, Protocol, Row, Shape, Tagged};
use crate::protocols::{tetra, tetrapol};
use crate::{Kind, Layer};

/// `Iterator::any` for constants.
macro_rules! any {
    ($item:pat in $list:expr => $test:expr) => {{
        let (mut rest, mut holds): (&[_], _) = ($list, false);
        while let ([$item, later @ ..], false) = (rest, holds) {
            (rest, holds) = (later, $test);
        }
        holds
    }};
}

/// The way from some PDUs of a layer to a field in them.
#[derive(Clone, Copy)]
pub(crate) struct Path {
    pub(crate) layer: Layer,
    pub(crate) pdus: &'static [&'static str],
    /// Each name, and whether it must stand directly in the one before. `is_top` says so of the next.
    pub(crate) steps: [(&'static str, bool); 3],
    pub(crate) depth: usize,
    pub(crate) is_top: bool,
    /// What the field must hold, and whether its values must have names.
    pub(crate) kind: Option<Kind>,
    pub(crate) is_named: bool,
}

impl Path {
    pub(crate) const fn to(layer: Layer, pdus: &'static [&'static str]) -> Self {
        let path = Self { layer, pdus, steps: [("", false); 3], depth: 0, is_top: false, kind: None, is_named: false };
        let is_unknown = any!(pdu in pdus => !Self { pdus: std::slice::from_ref(pdu), ..path }.is_declared());
        assert!(!is_unknown, "this view names a PDU that its layer does not declare");
        path
    }

    pub(crate) const fn then(mut self, name: &'static str) -> Self {
        self.steps[self.depth] = (name, self.is_top);
        Self { depth: self.depth + 1, is_top: false, ..self }
    }

    pub(crate) const fn is_declared(&self) -> bool {
        let lists = [&[tetra::entry_point(self.layer)], tetra::PROTOCOLS, tetrapol::PROTOCOLS];
        any!(list in &lists => any!(protocol in list => self.is_in_protocol(protocol)))
    }

    const fn is_in_protocol(&self, protocol: &Protocol) -> bool {
        protocol.layer as u8 == self.layer as u8
            && (fits(self.pdus[0], "") || self.is_in(protocol.rows, None))
            && (self.depth == 0 || self.is_in(protocol.rows, Some(0)))
    }

    /// Whether `rows` hold the path from `step` on; without a step, one of the PDUs.
    const fn is_in(&self, rows: &[Row], step: Option<usize>) -> bool {
        any!(row in rows => match *row {
            Row::Field(ref field) => self.is_at(field, step),
            Row::Repeat { field, .. } => self.is_at(field, step),
            Row::When { rows, .. } | Row::IfBitsLeft { rows, .. } | Row::Within { rows, .. } => self.is_in(rows, step),
            Row::Either { first, second } => self.is_in(first, step) || self.is_in(second, step),
            Row::Optional { type2, type34 } => any!(rows in type2 => self.is_in(rows, step))
                || matches!(type34, Some(elements) if any!(Tagged { field, .. } in elements => self.is_at(field, step))),
            Row::Type5(elements) => any!(element in elements => self.is_at(element.field, step)),
            Row::Options(elements) => any!((_, rows) in elements => self.is_in(rows, step)),
            Row::Carries { .. } | Row::Reread { .. } | Row::Padding | Row::Stop => false,
        })
    }

    const fn is_at(&self, field: &Field, step: Option<usize>) -> bool {
        if let Shape::OneOf(tables) = field.shape {
            // In direct mode a MAC PDU holds the message that names the layer.
            let (is_pdu, is_carrier) = (fits("pdu", field.name), fits("mac_pdu", field.name));
            return any!(table in tables => {
                let is_asked = any!(pdu in self.pdus => fits(pdu, table.name)) || is_carrier && self.is_in(table.rows, None);
                if step.is_none() { is_asked } else { (is_asked || !is_pdu && !is_carrier) && self.is_in(table.rows, step) }
            });
        }
        let Some(step) = step else { return false };
        let ((name, is_top), is_last) = (self.steps[step], step + 1 == self.depth);
        let (is_it, rows) = (fits(name, field.name), if let Shape::Composite(rows) = field.shape { rows } else { &[] });
        let has_kind = !matches!(self.kind, Some(kind) if kind as u8 != field.kind() as u8);
        let has_names = !self.is_named || matches!(field.labels, Labels::All(_) | Labels::Some(_));
        is_it && (if is_last { has_kind && has_names } else { self.is_in(rows, Some(step + 1)) })
            || !is_top && self.is_in(rows, Some(step))
    }
}

/// A `*` ends a pattern that any text may follow.
const fn fits(pattern: &str, name: &str) -> bool {
    let (mut pattern, mut name) = (pattern.as_bytes(), name.as_bytes());
    while let ([wanted, pattern_rest @ ..], [found, name_rest @ ..]) = (pattern, name)
        && *wanted == *found
    {
        (pattern, name) = (pattern_rest, name_rest);
    }
    matches!((pattern, name), ([], []) | ([b'*'], _))
}
