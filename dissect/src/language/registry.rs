//! Every field and every PDU, gathered from the declarations.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use crate::language::parse::{UNDECODED_BITS, UNKNOWN_ELEMENT};
use crate::language::{Field, Labels, Protocol, Row, Shape, Table, Tagged, Times};
use crate::products::json::pdu_keys;
use crate::protocols::tetra;
use crate::{Direction, Kind, Layer};

/// What a path such as `cmce.call_identifier` stands for.
#[derive(Debug, Clone)]
pub struct FieldInfo {
    path: String,
    repeated: bool,
    /// The declarations that share the path; they agree in kind.
    pub(crate) declarations: Vec<&'static Field>,
}

impl FieldInfo {
    /// Its name in JSON, in filters and in the tree.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The type of its value.
    pub fn kind(&self) -> Kind {
        self.declarations[0].kind()
    }

    /// Whether it is an array in JSON.
    pub fn is_repeated(&self) -> bool {
        self.repeated
    }

    /// Whether its meaning can stand beside it, with `_name` appended to the path.
    pub fn has_labels(&self) -> bool {
        self.declarations.iter().any(|field| !matches!(field.labels, Labels::None))
    }

    /// The values that have a name.
    pub fn labels(&self) -> Vec<(RangeInclusive<u64>, &'static str)> {
        let labels = self.declarations.iter().flat_map(|field| field.labels.list());
        let mut labels: Vec<_> = labels.map(|label| (label.low, label.high, label.text)).collect();
        labels.sort_unstable();
        labels.dedup();
        labels.into_iter().map(|(low, high, text)| (low..=high, text)).collect()
    }

    /// Every text that it can hold, where they are a closed set.
    pub fn choices(&self) -> Vec<&'static str> {
        let mut choices = pdu_keys::field(&self.path).map_or_else(Vec::new, |field| (field.choices)());
        for field in &self.declarations {
            if let Shape::OneOf(tables) = field.shape {
                choices.extend(tables.iter().map(|table| table.name));
            }
        }
        choices.sort_unstable();
        choices.dedup();
        choices
    }

    /// What it means.
    pub fn meaning(&self) -> String {
        let field = self.declarations.iter().find(|field| !field.about.is_empty()).unwrap_or(&self.declarations[0]);
        match field.shape {
            _ if !field.about.is_empty() => field.about.to_owned(),
            Shape::OneOf(_) => "the name of the PDU".to_owned(),
            _ => field.name.replace('_', " "),
        }
    }

    /// The document and clause that define it.
    pub fn source(&self) -> Option<String> {
        self.declarations.iter().map(|field| field.clause).find(|clause| !clause.is_empty()).map(cite)
    }
}

/// A clause with its document, which declarations leave out for the air interface standard.
pub(crate) fn cite(clause: &str) -> String {
    if clause.contains(' ') { clause.to_owned() } else { format!("TS 100 392-2 {clause}") }
}

impl Field {
    pub(crate) const fn kind(&self) -> Kind {
        match self.shape {
            Shape::Number { .. } | Shape::Fixed { .. } | Shape::Reserved { .. } | Shape::FrameCheck => Kind::Uint,
            Shape::Decimal { .. } => Kind::Uint,
            Shape::Bits { .. } => Kind::Bits,
            Shape::Text { .. } | Shape::OneOf(_) => Kind::Text,
            Shape::Composite(_) => Kind::Composite,
            Shape::Derived(derivation) => derivation.kind(),
            Shape::Annotation(kind) => kind,
        }
    }
}

/// Every field of a PDU record, sorted by path.
pub fn fields() -> &'static [FieldInfo] {
    &REGISTRY.fields
}

/// The field with this path.
pub fn field(path: &str) -> Option<&'static FieldInfo> {
    fields().binary_search_by(|info| info.path().cmp(path)).ok().map(|index| &fields()[index])
}

/// A PDU that is declared.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PduInfo {
    /// Its layer.
    pub layer: Layer,
    /// Its name.
    pub name: &'static str,
    /// The end that sends it; `None` if both do.
    pub direction: Option<Direction>,
    /// The document and clause that define it.
    pub source: String,
}

/// Every PDU and sub-PDU, layer by layer.
pub fn pdus() -> Vec<PduInfo> {
    let mut pdus: Vec<PduInfo> = Vec::new();
    for &(layer, &Table { name, direction, clause, .. }) in &REGISTRY.tables {
        let source = cite(clause);
        // A PDU may have a table for each direction or channel.
        match pdus.iter_mut().find(|known| (known.layer, known.name) == (layer, name) && known.source == source) {
            Some(known) => known.direction = known.direction.filter(|&only| Some(only) == direction),
            None => pdus.push(PduInfo { layer, name, direction, source }),
        }
    }
    pdus.sort_by_key(|pdu| pdu.layer);
    pdus
}

pub(crate) static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let mut walk = Walk::default();
    for field in pdu_keys::FIELDS.iter().map(|field| field.row.field()) {
        let info =
            FieldInfo { path: field.name.to_owned(), repeated: field.name == "expert", declarations: vec![field] };
        walk.fields.insert(info.path.clone(), info);
    }
    tetra::PROTOCOLS.iter().for_each(|protocol| walk.protocol(protocol));
    crate::protocols::tetrapol::PROTOCOLS.iter().for_each(|protocol| walk.protocol(protocol));
    debug_assert_eq!(walk.conflicts, [""; 0], "two declarations give a path different types");
    Registry {
        fields: walk.fields.into_values().collect(),
        tables: walk.tables,
        #[cfg(test)]
        protocols: walk.protocols,
    }
});

pub(crate) struct Registry {
    fields: Vec<FieldInfo>,
    /// In the order of declaration, each once.
    pub(crate) tables: Vec<(Layer, &'static Table)>,
    #[cfg(test)]
    pub(crate) protocols: Vec<&'static Protocol>,
}

#[derive(Default)]
struct Walk {
    fields: BTreeMap<String, FieldInfo>,
    tables: Vec<(Layer, &'static Table)>,
    protocols: Vec<&'static Protocol>,
    conflicts: Vec<String>,
}

impl Walk {
    fn protocol(&mut self, protocol: &'static Protocol) {
        if !self.protocols.iter().any(|&known| std::ptr::eq(known, protocol)) {
            self.protocols.push(protocol);
            self.rows(protocol.layer, protocol.layer.name(), protocol.rows);
            self.field(protocol.layer, protocol.layer.name(), UNDECODED_BITS.field(), true);
        }
    }

    fn rows(&mut self, layer: Layer, parent: &str, rows: &'static [Row]) {
        for row in rows {
            match *row {
                Row::Field(ref field) => self.field(layer, parent, field, false),
                Row::Repeat { field, .. } => self.field(layer, parent, field, true),
                Row::When { rows, .. } | Row::IfBitsLeft { rows, .. } | Row::Within { rows, .. } => {
                    self.rows(layer, parent, rows);
                }
                Row::Either { first, second } => {
                    self.rows(layer, parent, first);
                    self.rows(layer, parent, second);
                }
                Row::Optional { type2, type34 } => {
                    type2.iter().for_each(|rows| self.rows(layer, parent, rows));
                    type34.into_iter().for_each(|elements| self.tagged(layer, parent, elements));
                }
                Row::Type5(elements) => self.tagged(layer, parent, elements),
                Row::Options(elements) => elements.iter().for_each(|(_, rows)| self.rows(layer, parent, rows)),
                Row::Carries { protocol, .. } | Row::Reread { protocol, .. } => self.protocol(protocol),
                Row::Padding | Row::Stop => {}
            }
        }
    }

    fn tagged(&mut self, layer: Layer, parent: &str, elements: &'static [Tagged]) {
        elements.iter().for_each(|element| self.field(layer, parent, element.field, element.times != Times::Once));
        self.field(layer, parent, UNKNOWN_ELEMENT.field(), true);
    }

    fn field(&mut self, layer: Layer, parent: &str, field: &'static Field, repeated: bool) {
        if matches!(field.shape, Shape::Reserved { .. }) {
            return;
        }
        let path = format!("{parent}.{}", field.name);
        let new = || FieldInfo { path: path.clone(), repeated, declarations: Vec::new() };
        let info = self.fields.entry(path.clone()).or_insert_with(new);
        info.declarations.push(field);
        if info.repeated != repeated || info.kind() != field.kind() {
            self.conflicts.push(path.clone());
        }
        match field.shape {
            Shape::Composite(rows) => self.rows(layer, &path, rows),
            Shape::Bits { carries: Some(protocol), .. } => self.protocol(protocol),
            Shape::OneOf(tables) => {
                for table in tables {
                    if !self.tables.iter().any(|&(known_layer, known)| known_layer == layer && known.is(table)) {
                        self.tables.push((layer, table));
                    }
                    self.rows(layer, parent, table.rows);
                }
            }
            _ => {}
        }
    }
}

impl Table {
    /// Constants are copied where they are used, so a table is known by what it says of itself.
    pub(crate) fn is(&self, other: &Self) -> bool {
        let identity = |table: &Self| (table.name, table.clause, table.direction, table.prefix, table.prefix_width);
        identity(self) == identity(other)
    }
}
