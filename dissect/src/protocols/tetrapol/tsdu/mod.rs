//! The application messages (TSDUs).

mod calls;
mod causes;
mod cell;
mod data;
mod elements;
mod groups;
mod mobility;
mod named;

pub(super) use data::DATA_LENGTH;
pub(super) use elements::{ADDRESS, CALLER};

use super::hdlc::SURPLUS;
use crate::Layer;
use crate::language::*;

/// Both open decoders agree on the layout, or real frames confirm it.
const MESSAGES: &str = "PAS 0001-3-2";
const ONE_SOURCE: &str = "PAS 0001-3-2; known from one decoder";

const fn code(value: u64) -> Row {
    fixed("code", 8, value, MESSAGES)
}

const fn field(name: &'static str, width: usize) -> Row {
    number(name, width, MESSAGES)
}

const FAMILIES: &[&[Table]] = &[cell::TSDUS, groups::TSDUS, calls::TSDUS, mobility::TSDUS, data::TSDUS, named::TSDUS];

const COUNT: usize = {
    let (mut count, mut family) = (0, 0);
    while family < FAMILIES.len() {
        count += FAMILIES[family].len();
        family += 1;
    }
    count
};

const TSDUS: [Table; COUNT] = {
    let (mut all, mut index, mut family, mut member) = ([FAMILIES[0][0]; COUNT], 0, 0, 0);
    while index < COUNT {
        all[index] = FAMILIES[family][member];
        (index, member) = (index + 1, member + 1);
        if member == FAMILIES[family].len() {
            (family, member) = (family + 1, 0);
        }
    }
    all
};

pub(crate) static TSDU: Protocol = Protocol { layer: Layer::Tsdu, rows: &[one_of("pdu", &TSDUS), SURPLUS] };
