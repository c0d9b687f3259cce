//! The types that every part shares: what goes into dissection, and what comes out.

pub(crate) mod bits;
pub(crate) mod block;
pub(crate) mod expert;
pub(crate) mod layer;
pub(crate) mod names;
pub(crate) mod pdu;
pub(crate) mod tree;

/// Declares an enumeration whose values each have a name.
macro_rules! with_names {
    ($(#[$about:meta])* $type:ident { $($(#[$doc:meta])* $variant:ident $name:literal,)* }) => {
        $(#[$about])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$doc])* $variant,)*
        }

        impl $type {
            /// Every value, in the order of declaration.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)*];

            /// The name in JSON, in filters and on the command line.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}
pub(crate) use with_names;
