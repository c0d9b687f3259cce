//! The field tree: what dissection gives for one PDU, layer by layer.

mod node;
pub(crate) mod spare;

use std::ops::Range;

use crate::language::{Field, Table, Tag};
use crate::{Bits, Code, Layer, Note, Tsi};
pub use node::{Kind, Node, Value};

/// The layers of one PDU with their fields, and the notes on it.
#[derive(Debug, Clone, Default)]
pub struct Tree {
    /// The block first, then whatever was reassembled.
    pub(crate) buffers: Vec<Bits>,
    pub(crate) layers: Vec<LayerNodes>,
    pub(crate) notes: Vec<Note>,
    /// The time of the first fragment or segment, if there were several.
    pub(crate) began: Option<f64>,
}

/// The nodes of one layer in pre-order.
#[derive(Debug, Clone)]
pub(crate) struct LayerNodes {
    pub(crate) layer: Layer,
    pub(crate) buffer: usize,
    pub(crate) range: Range<usize>,
    pub(crate) entries: Vec<Entry>,
}

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub(crate) field: &'static Field,
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) descendants: u32,
    /// That of its field, which spares a search the reading of each name.
    pub(crate) tag: Tag,
    pub(crate) repeated: bool,
    /// While its layer is parsed: it lies in a finished member of a list, where no later row can refer to it.
    pub(crate) is_out_of_reach: bool,
    pub(crate) value: Stored,
}

#[derive(Debug, Clone)]
pub(crate) enum Stored {
    Uint(u64),
    /// An SSI of another network than the cell's.
    Foreign(Tsi),
    Real(f64),
    Flag(bool),
    #[expect(clippy::box_collection, reason = "a thin pointer keeps every entry small")]
    Text(Box<String>),
    Table(&'static Table),
    /// The bits of the entry's range.
    Bits,
    Composite,
}

impl Stored {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self::Text(Box::new(text.into()))
    }
}

impl Entry {
    #[inline(always)]
    pub(crate) fn new(field: &'static Field, range: Range<usize>, value: Stored) -> Self {
        let (start, end) = (range.start as u32, range.end as u32);
        Self { field, start, end, descendants: 0, tag: field.tag, repeated: false, is_out_of_reach: false, value }
    }

    pub(crate) fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Drop for Tree {
    #[inline]
    fn drop(&mut self) {
        if self.buffers.capacity() > 0 {
            spare::keep(self);
        }
    }
}

impl Tree {
    /// The name of a tree in which no PDU is recognised.
    pub(crate) const UNKNOWN: &str = "UNKNOWN";

    /// A tree with no layers yet, whose buffer 0 is `bits`.
    #[inline]
    pub(crate) fn over(bits: Bits) -> Self {
        let (mut buffers, layers) = spare::lists();
        buffers.push(bits);
        Self { buffers, layers, notes: Vec::new(), began: None }
    }

    /// Adds reassembled bits and returns their buffer's number.
    pub(crate) fn add_buffer(&mut self, bits: Bits) -> usize {
        self.buffers.push(bits);
        self.buffers.len() - 1
    }

    /// Adds a layer that no declaration reads, for a procedure to [`annotate`](Self::annotate).
    pub(crate) fn add_layer(&mut self, layer: Layer, buffer: usize, range: Range<usize>) {
        self.layers.push(LayerNodes { layer, buffer, range, entries: Vec::new() });
    }

    pub(crate) fn note(&mut self, code: Code, message: impl Into<String>) {
        self.notes.push(Note::new(code, message));
    }

    /// Adds a field that a procedure found to the end of `layer`; `range` lies in that layer's buffer.
    pub(crate) fn annotate(&mut self, layer: Layer, field: &'static Field, range: Range<usize>, value: Stored) {
        if let Some(nodes) = self.layers.iter_mut().find(|nodes| nodes.layer == layer) {
            nodes.entries.push(Entry::new(field, range, value));
        }
    }

    /// The layers present, lower ones first.
    pub fn layers(&self) -> impl DoubleEndedIterator<Item = LayerView<'_>> {
        self.layers.iter().map(|nodes| LayerView { nodes, bits: &self.buffers[nodes.buffer] })
    }

    /// One layer, if present.
    #[inline]
    pub fn layer(&self, layer: Layer) -> Option<LayerView<'_>> {
        let nodes = self.layers.iter().find(|nodes| nodes.layer == layer)?;
        Some(LayerView { nodes, bits: &self.buffers[nodes.buffer] })
    }

    /// What is off about it.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The name of the first layer 3 PDU, else of the deepest PDU there is. A MAC broadcast keeps its own name.
    pub fn name(&self) -> &'static str {
        let is_broadcast = |view: &LayerView| view.layer() == Layer::Mac && self.layer(Layer::Llc).is_none();
        let layer_3 =
            self.layers().filter(|view| view.layer().is_layer_3() || is_broadcast(view)).find_map(|view| view.pdu());
        let deepest = layer_3.or_else(|| self.layers().rev().find_map(|view| view.pdu()));
        deepest.or_else(|| crate::protocols::tetra::sds::protocol_name(self)).unwrap_or(Self::UNKNOWN)
    }

    /// The first value at a path such as `cmce.basic_service_information.communication_type`.
    pub fn get(&self, path: &str) -> Option<Value<'_>> {
        fn find<'a>(nodes: impl Iterator<Item = Node<'a>>, path: &str) -> Option<Node<'a>> {
            let (name, rest) = path.split_once('.').map_or((path, None), |(name, rest)| (name, Some(rest)));
            let mut named = nodes.filter(|node| node.name() == name);
            named.find_map(|node| rest.map_or(Some(node), |rest| find(node.children(), rest)))
        }
        let (layer, path) = path.split_once('.')?;
        find(self.layer(Layer::from_name(layer)?)?.fields(), path).map(|node| node.value())
    }
}

/// One layer of a [`Tree`].
#[derive(Debug, Clone, Copy)]
pub struct LayerView<'a> {
    nodes: &'a LayerNodes,
    bits: &'a Bits,
}

impl<'a> LayerView<'a> {
    pub(crate) fn entries(&self) -> (&'a [Entry], &'a Bits) {
        (&self.nodes.entries, self.bits)
    }

    /// Which layer it is.
    pub fn layer(&self) -> Layer {
        self.nodes.layer
    }

    /// The name of its PDU, if it has one and that is known.
    pub fn pdu(&self) -> Option<&'static str> {
        // In direct mode one layer holds a MAC PDU and the message, if any, that it carries.
        let named = self.find("pdu").or_else(|| self.find("mac_pdu"));
        named.and_then(|node| node.table()).map(|table| table.name)
    }

    /// The bits that its ranges count in: the block, or a reassembled message.
    pub fn bits(&self) -> &'a Bits {
        self.bits
    }

    /// The part of [`bits`](Self::bits) that it and the layers that it carries take.
    pub fn range(&self) -> Range<usize> {
        self.nodes.range.clone()
    }

    /// Its top-level fields, in the order of transmission.
    pub fn fields(&self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        Node::siblings(&self.nodes.entries, self.bits)
    }

    /// Its fields at every depth, in the order of transmission.
    pub fn all_fields(&self) -> impl DoubleEndedIterator<Item = Node<'a>> + use<'a> {
        Node::each(&self.nodes.entries, self.bits)
    }

    /// The first field with this name, at any depth.
    #[inline(always)]
    pub fn find(&self, name: &str) -> Option<Node<'a>> {
        Node::named(&self.nodes.entries, self.bits, name)
    }

    /// The number in the first field with this name, at any depth.
    #[inline(always)]
    pub fn uint(&self, name: &str) -> Option<u64> {
        self.find(name)?.uint()
    }
}
