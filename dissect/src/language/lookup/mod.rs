//! Reads fields from a tree. A look-up that the PDUs asked do not declare stops the build (not `cargo check`).
//!
//! ```text
//! views! { Offer: Cmce "D-SETUP" | "D-TX-*"; }     // `"*"` is the whole layer, known PDU or not
//! let offer = Offer::of(&pdu.tree)?;               // `None` for any other PDU
//! get!(offer.call_priority as u8)                  // at any depth; `u64` without `as`, and see `Read`
//! get!(Offer(pdu.tree).basic_service_information.circuit_mode_type as Label)
//! find!(offer.facility), each!(offer.facility)     // the first field, or all: views to ask further
//! ```

mod path;

use std::marker::PhantomData;
use std::ops::{Deref, Range};

pub(crate) use super::Label;
use crate::types::tree::Entry;
use crate::{Bits, Kind, Node, Value};
pub(crate) use path::Path;

/// Fields whose declarations are known to the compiler.
pub(crate) trait View<'a>: Copy {
    const PATH: Path;
    fn entries(self) -> Option<(&'a [Entry], &'a Bits)>;
}

impl<'a, V: View<'a>> View<'a> for Option<V> {
    const PATH: Path = V::PATH;
    fn entries(self) -> Option<(&'a [Entry], &'a Bits)> {
        self?.entries()
    }
}

/// Only the fields directly in a view, as in `get!(Top(lip).latitude as f64)`.
#[derive(Clone, Copy)]
pub(crate) struct Top<V>(V);

impl<V: Copy> Top<V> {
    pub(crate) fn of(view: &V) -> Self {
        Self(*view)
    }
}

impl<'a, V: View<'a>> View<'a> for Top<V> {
    const PATH: Path = Path { is_top: true, ..V::PATH };
    fn entries(self) -> Option<(&'a [Entry], &'a Bits)> {
        self.0.entries()
    }
}

/// A field's name as a type, which `key!` makes.
pub(crate) trait Key: Copy {
    const NAME: &str;
    const FAULT: &str;
}

/// The field `K` of the view `V`.
#[derive(Clone, Copy)]
pub(crate) struct Found<'a, V, K>(Node<'a>, PhantomData<(V, K)>);

impl<'a, V: View<'a>, K: Key> View<'a> for Found<'a, V, K> {
    const PATH: Path = V::PATH.then(K::NAME);
    fn entries(self) -> Option<(&'a [Entry], &'a Bits)> {
        Some(self.0.entries())
    }
}

impl<'a, V: View<'a>, K: Key> Found<'a, V, K> {
    #[inline(always)]
    pub(crate) fn first(view: V, key: K) -> Option<Self> {
        let (entries, bits) = view.entries()?;
        let node = match const { V::PATH.is_top } {
            true => Node::siblings(entries, bits).find(|node| node.name() == K::NAME),
            false => Node::named(entries, bits, Self::name(None, key)),
        };
        Some(Self(node?, PhantomData))
    }

    pub(crate) fn each(view: V, key: K) -> impl Iterator<Item = Self> {
        const { assert!(!V::PATH.is_top, "`each!` looks at every depth") };
        let nodes = view.entries().into_iter().flat_map(|(entries, bits)| Node::each(entries, bits));
        nodes.filter(move |node| node.name() == Self::name(None, key)).map(|node| Self(node, PhantomData))
    }

    #[inline(always)]
    pub(crate) fn name(_: Option<V>, _: K) -> &'static str {
        const { assert!(Self::PATH.is_declared(), "{}", K::FAULT) };
        K::NAME
    }

    #[inline(always)]
    pub(crate) fn read<R: Read<'a>>(self) -> Option<R::Value> {
        const { assert!(Path { kind: R::KIND, is_named: R::IS_NAMED, ..Self::PATH }.is_declared(), "{}", K::FAULT) };
        R::read(self.0)
    }
}

impl<'a, V, K> Deref for Found<'a, V, K> {
    type Target = Node<'a>;
    fn deref(&self) -> &Node<'a> {
        &self.0
    }
}

/// What can stand behind `as` in `get!`.
pub(crate) trait Read<'a> {
    type Value;
    const KIND: Option<Kind> = Some(Kind::Uint);
    const IS_NAMED: bool = false;
    fn read(node: Node<'a>) -> Option<Self::Value>;
}

macro_rules! reads {
    ($($type:ty: $kind:expr, |$node:ident| $read:expr;)+) => {$(
        impl<'a> Read<'a> for $type {
            type Value = Self;
            const KIND: Option<Kind> = $kind;
            #[inline(always)]
            fn read($node: Node<'a>) -> Option<Self> { $read }
        }
    )+};
}

reads! {
    u8: Some(Kind::Uint), |node| Some(node.uint()? as u8);
    u16: Some(Kind::Uint), |node| Some(node.uint()? as u16);
    u32: Some(Kind::Uint), |node| Some(node.uint()? as u32);
    u64: Some(Kind::Uint), |node| node.uint();
    f64: Some(Kind::Real), |node| if let Value::Real(number) = node.value() { Some(number) } else { None };
    &'a str: Some(Kind::Text), |node| if let Value::Text(text) = node.value() { Some(text) } else { None };
    Bits: Some(Kind::Bits), |node| if let Value::Bits(bits) = node.value() { Some(bits) } else { None };
    Range<usize>: None, |node| Some(node.range());
}

/// The standard's name for the value.
impl Read<'_> for Label {
    type Value = &'static str;
    const IS_NAMED: bool = true;
    fn read(node: Node) -> Option<&'static str> {
        node.field().labels.text(node.uint()?)
    }
}

/// Declares views, each of one layer of the PDUs that it names. A view derefs to its [`LayerView`](crate::LayerView).
macro_rules! views {
    ($($(#[$doc:meta])* $vis:vis $view:ident: $layer:ident $($pdu:literal)|+;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        $vis struct $view<'a>($crate::LayerView<'a>);

        impl<'a> $view<'a> {
            #[inline(always)]
            #[allow(dead_code, reason = "`name!` needs only the type")]
            $vis fn of(tree: &'a $crate::Tree) -> Option<Self> {
                let layer = tree.layer($crate::Layer::$layer)?;
                ($($pdu == "*")||+ || layer.pdu().is_some_and(Self::has)).then_some(Self(layer))
            }

            /// Whether it takes the PDU of this name.
            #[inline(always)]
            $vis fn has(name: &str) -> bool {
                $((if let [start @ .., b'*'] = $pdu.as_bytes() { name.as_bytes().starts_with(start) } else { name == $pdu }))||+
            }
        }

        impl<'a> View<'a> for $view<'a> {
            const PATH: Path = Path::to($crate::Layer::$layer, &[$($pdu),+]);
            #[inline(always)]
            fn entries(self) -> Option<(&'a [$crate::types::tree::Entry], &'a $crate::Bits)> { Some(self.0.entries()) }
        }

        impl<'a> std::ops::Deref for $view<'a> {
            type Target = $crate::LayerView<'a>;
            fn deref(&self) -> &Self::Target { &self.0 }
        }
    )+};
}

macro_rules! key {
    ($name:ident) => {{
        #[derive(Clone, Copy)]
        struct Name;
        impl $crate::language::lookup::Key for Name {
            const NAME: &str = stringify!($name);
            const FAULT: &str = concat!(file!(), ":", line!(), ": these PDUs declare no such ", stringify!($name));
        }
        Name
    }};
}

macro_rules! find {
    ($view:ident($tree:expr) $(.$name:ident)+) => {{ let view = $view::of(&$tree); find!(view $(.$name)+) }};
    ($view:ident $(.$name:ident)*) => {{ let found = Some($view); $(let found = Found::first(found, key!($name));)* found }};
}

macro_rules! get {
    ($view:ident $(($tree:expr))? $(.$name:ident)*) => { get!($view $(($tree))? $(.$name)* as u64) };
    ($view:ident $(($tree:expr))? $(.$name:ident)* as $type:ty) => {
        find!($view $(($tree))? $(.$name)*).and_then(Found::read::<$type>)
    };
}

macro_rules! each {
    ($view:ident.$name:ident) => {
        Found::each($view, key!($name))
    };
}

/// The name of a field of a view, for code that edits a tree's entries.
macro_rules! name {
    ($view:ident.$name:ident) => {
        Found::name(None::<$view>, key!($name))
    };
}

pub(crate) use {each, find, get, key, name, views};
