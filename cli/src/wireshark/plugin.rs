//! Puts the Lua plug-in together: generated data, and the modules that read it.

use std::fmt::Write;

use tetrascope_capture::lua_codes;
use tetrascope_dissect::lua_declarations;

/// Near the start of every file that `install` writes, and what `uninstall` knows them by.
pub(super) const MARK: &str = "Written by 'tetrascope wireshark'";

/// Each sees those before it under these names.
const MODULES: [(&str, &str); 11] = [
    ("bits", include_str!("lua/bits.lua")),
    ("text", include_str!("lua/text.lua")),
    ("values", include_str!("lua/values.lua")),
    ("Parser", include_str!("lua/parser.lua")),
    ("walk", include_str!("lua/walk.lua")),
    ("summary", include_str!("lua/synopsis.lua")),
    ("alone", include_str!("lua/alone.lua")),
    ("carried", include_str!("lua/carried.lua")),
    ("framing", include_str!("lua/framing.lua")),
    ("show", include_str!("lua/show.lua")),
    ("_", include_str!("lua/main.lua")),
];

/// The plug-in, as one file.
pub(crate) fn source() -> String {
    let (version, licence) = (env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_LICENSE"));
    let mut source = format!(
        "-- {MARK}; do not edit.\n-- A Wireshark dissector for TETRA and TETRAPOL. Licence: {licence}\n\n\
         local VERSION = \"{version}\"\n"
    );
    let (declared, codes) = (lua_declarations(), lua_codes());
    for (name, chunk) in [("declared", declared.as_str()), ("codes", &codes)].into_iter().chain(MODULES) {
        let _ = write!(source, "\nlocal {name} = (function()\n{chunk}end)()\n");
    }
    source
}
