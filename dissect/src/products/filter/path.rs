//! Finds a field's values in a PDU by its path.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use super::{FilterError, suggest};
use crate::products::json::pdu_keys::{self, PduKey};
use crate::{FieldInfo, Kind, Layer, Names, Node, Pdu, Value, field, fields};

/// Takes a value and its label, and says whether that ends the search.
pub(super) type Accept<'a> = &'a mut dyn FnMut(Value, Option<&str>) -> bool;

/// The checked name of a field or layer, such as `ssi`, `cmce` or `cmce.transmission_grant_name`.
#[derive(Clone)]
pub struct FieldPath {
    text: String,
    place: Place,
    /// `None` for a whole layer.
    pub(super) info: Option<&'static FieldInfo>,
    /// It ends in `_name`, and so stands for the label.
    pub(super) is_label: bool,
}

#[derive(Clone)]
enum Place {
    Outside(&'static PduKey),
    Layer(Layer, Vec<&'static str>),
}

impl FieldPath {
    pub(super) fn at(text: &str, span: Range<usize>) -> Result<Self, FilterError> {
        let found = |place, info, is_label| Ok(Self { text: text.to_owned(), place, info, is_label });
        if let Some(layer) = Layer::from_name(text) {
            return found(Place::Layer(layer, Vec::new()), None, false);
        }
        let labelled = || field(text.strip_suffix("_name")?).filter(|info| info.has_labels());
        if let Some(info) = field(text).or_else(labelled) {
            let mut parts = info.path().split('.');
            let layer = parts.next().and_then(Layer::from_name).map(|layer| Place::Layer(layer, parts.collect()));
            if let Some(place) = layer.or_else(|| pdu_keys::field(info.path()).map(Place::Outside)) {
                return found(place, Some(info), info.path() != text);
            }
        }
        let known = fields().iter().map(FieldInfo::path).chain(Layer::ALL.iter().map(|layer| layer.name()));
        let remedy = suggest(text, known, "`tetrascope fields` lists them all");
        Err(FilterError::new(span, format!("there is no field {text:?}; {remedy}")))
    }

    pub(super) fn kind(&self) -> Kind {
        if self.is_label { Kind::Text } else { self.info.map_or(Kind::Composite, FieldInfo::kind) }
    }

    /// Its values in `pdu`, as they are shown: none if it is absent, several if it repeats.
    pub fn values(&self, pdu: &Pdu, names: &Names) -> Vec<String> {
        let mut values = Vec::new();
        self.any(pdu, names, &mut |value, _| {
            values.push(value.to_string());
            false
        });
        values
    }

    pub(super) fn any(&self, pdu: &Pdu, names: &Names, accept: Accept) -> bool {
        let mut offer = |value: Value, label: Option<&str>| match self.is_label {
            true => label.is_some_and(|label| accept(Value::Text(label), None)),
            false => accept(value, label),
        };
        match &self.place {
            Place::Outside(field) => (field.any)(pdu, &mut |value| {
                // The SSI is the only labelled field outside the layers.
                let address = pdu.address().filter(|_| self.info.is_some_and(FieldInfo::has_labels));
                let label = address.and_then(|address| address.name(names));
                offer(value, label)
            }),
            Place::Layer(layer, parts) => pdu.tree.layer(*layer).is_some_and(|view| {
                if parts.is_empty() {
                    offer(Value::Composite, None)
                } else {
                    descend(view.fields(), parts, names, &mut offer)
                }
            }),
        }
    }
}

fn descend<'a>(nodes: impl Iterator<Item = Node<'a>>, parts: &[&str], names: &Names, accept: Accept) -> bool {
    let Some((first, rest)) = parts.split_first() else { return false };
    nodes.filter(|node| node.name() == *first).any(|node| match rest {
        [] => accept(node.value(), node.label(names)),
        _ => descend(node.children(), rest, names, accept),
    })
}

impl FromStr for FieldPath {
    type Err = FilterError;

    fn from_str(text: &str) -> Result<Self, FilterError> {
        Self::at(text, 0..text.len())
    }
}

impl fmt::Display for FieldPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for FieldPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
