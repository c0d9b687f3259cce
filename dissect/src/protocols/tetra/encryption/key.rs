//! A key as the user gives it, and what came of it.

use std::fmt;

use serde::Serialize;

use super::algorithms::{Bytes10, Bytes16};
use crate::{CellCode, Mni};

crate::types::with_names! {
    /// A key stream generator.
    Algorithm {
        /// KSG number 0.
        Tea1 "TEA1",
        /// KSG number 1.
        Tea2 "TEA2",
        /// KSG number 2.
        Tea3 "TEA3",
    }
}

crate::types::with_names! {
    /// What a key is for (EN 300 392-7 clause 4.2).
    KeyKind {
        /// The static cipher key of a class 2 cell.
        Sck "sck",
        /// The common cipher key of a class 3 cell, for identities and groups.
        Cck "cck",
        /// One radio's derived cipher key.
        Dck "dck",
        /// A group cipher key, which works together with the CCK.
        Gck "gck",
        /// One radio's authentication key.
        K "k",
    }
}

impl KeyKind {
    /// The length of such a key in hex digits.
    pub const fn digits(self) -> usize {
        if matches!(self, Self::K) { 32 } else { 20 }
    }
}

/// A whole key. Its value cannot be read back, and is left out of its `Debug` text.
#[derive(Clone)]
#[non_exhaustive]
pub struct Key {
    pub(super) kind: KeyKind,
    pub(super) value: Bytes16,
    /// The generator that it is used with; for K, that of the keys that come from it.
    pub algorithm: Algorithm,
    /// The only network that it is tried on.
    pub network: Option<Mni>,
    /// An SCK's number from 1 to 32, or a GCK's.
    pub number: Option<u16>,
    /// Its SCK-VN, CCK-id or GCK-VN.
    pub version: Option<u16>,
    /// The radio that a DCK or K belongs to, which they need, or a GCK's group.
    pub ssi: Option<u32>,
    /// The number by which its [`KeyReport`] names it: its line in a file.
    pub line: usize,
}

/// A value that is not a whole key. It never repeats the value.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the value {fault}; write the whole {} as {} hex digits", .kind.name().to_uppercase(), .kind.digits())]
pub struct KeyError {
    kind: KeyKind,
    fault: String,
}

impl Key {
    /// The key with the value `hex`, whose digits may be grouped by spaces, `:`, `-` or `_`.
    pub fn new(kind: KeyKind, algorithm: Algorithm, hex: &str) -> Result<Self, KeyError> {
        let hex = hex.trim().trim_start_matches("0x").chars().filter(|c| !" :-_".contains(*c));
        let digits: Option<Vec<_>> = hex.map(|digit| digit.to_digit(16)).collect();
        let digits = digits.ok_or_else(|| KeyError { kind, fault: "has a character that is no hex digit".into() })?;
        if digits.len() != kind.digits() {
            return Err(KeyError { kind, fault: format!("has {} digits", digits.len()) });
        }
        let bytes: Vec<_> = digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect();
        Ok(Self::of(kind, algorithm, &bytes))
    }

    pub(super) fn of(kind: KeyKind, algorithm: Algorithm, bytes: &[u8]) -> Self {
        let value = std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0));
        Self { kind, value, algorithm, network: None, number: None, version: None, ssi: None, line: 0 }
    }

    /// What it is for.
    pub fn kind(&self) -> KeyKind {
        self.kind
    }

    /// Whether it may be used in `cell`.
    pub fn serves(&self, cell: CellCode) -> bool {
        self.network.is_none_or(|network| (network.mcc(), network.mnc()) == (cell.mcc, cell.mnc))
    }

    /// The value of any key but K.
    pub(super) fn cipher_key(&self) -> Bytes10 {
        std::array::from_fn(|index| self.value[index])
    }

    /// A key that this one has yielded. It answers to the same line.
    pub(super) fn yielding(&self, kind: KeyKind, bytes: &[u8]) -> Self {
        Self { network: self.network, line: self.line, ..Self::of(kind, self.algorithm, bytes) }
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Key").field("kind", &self.kind).field("line", &self.line).finish_non_exhaustive()
    }
}

/// What came of a key, and of those that it yielded.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct KeyReport {
    /// The key's [`line`](Key::line).
    pub line: usize,
    /// The name of its [`KeyKind`].
    pub kind: &'static str,
    /// Whether it fits.
    pub outcome: KeyOutcome,
    /// The messages that it decrypted, or whose address it did.
    pub decrypted: u64,
    /// Those that it was tried on, and that stay encrypted.
    pub undecrypted: u64,
    /// The responses in authentication that are those of this K.
    pub right_responses: u64,
    /// Those that are not.
    pub wrong_responses: u64,
    /// The sealed keys that it opened.
    pub unsealed: u64,
}

/// Whether a key fits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum KeyOutcome {
    /// The evidence says that it does.
    Fits,
    /// The evidence says that it, or its algorithm, does not.
    DoesNotFit,
    /// It was tried, on too little to tell.
    Unproven,
    /// It could not be tried, for want of a SYSINFO with the hyperframe number.
    NoHyperframe,
    /// Nothing that was heard calls for it.
    NotNeeded,
}
