//! The basic link's PDUs (clause 21.2.2). Each has two types: without and with a frame check sequence.

use super::{CHECKED_TL_SDU, FCS_BITS, TL_SDU, TYPE_BITS, pdu_type};
use crate::Bits;
use crate::language::*;
use crate::protocols::frame_check;

pub(super) const fn n_r(width: usize, clause: &'static str) -> Row {
    number("n_r", width, clause).about("N(R), the number of the message that is acknowledged")
}

pub(super) const fn n_s(width: usize, clause: &'static str) -> Row {
    number("n_s", width, clause).about("N(S), the number of the message that is sent")
}

const N_R: Row = n_r(1, "21.2.2.1");
const N_S: Row = n_s(1, "21.2.2.3");

pub(super) const BL_ADATA: Table = either_way("BL-ADATA", "21.2.2.2", &[pdu_type(0), N_R, N_S, TL_SDU]);
pub(super) const BL_DATA: Table = either_way("BL-DATA", "21.2.2.3", &[pdu_type(1), N_S, TL_SDU]);
pub(super) const BL_UDATA: Table = either_way("BL-UDATA", "21.2.2.4", &[pdu_type(2), TL_SDU]);
pub(super) const BL_ACK: Table = either_way("BL-ACK", "21.2.2.1", &[pdu_type(3), N_R, if_bits_left(1, &[TL_SDU])]);
pub(super) const BL_ADATA_FCS: Table = either_way("BL-ADATA", "21.2.2.2", &[pdu_type(4), N_R, N_S, CHECKED_TL_SDU]);
pub(super) const BL_DATA_FCS: Table = either_way("BL-DATA", "21.2.2.3", &[pdu_type(5), N_S, CHECKED_TL_SDU]);
pub(super) const BL_UDATA_FCS: Table = either_way("BL-UDATA", "21.2.2.4", &[pdu_type(6), CHECKED_TL_SDU]);
pub(super) const BL_ACK_FCS: Table = either_way("BL-ACK", "21.2.2.1", &[pdu_type(7), N_R, CHECKED_TL_SDU]);

/// Whether `pdu` is a basic link PDU whose frame check sequence vouches for it.
pub(crate) fn has_good_check_sequence(pdu: &Bits) -> bool {
    let header = match pdu.uint(0, TYPE_BITS) {
        Some(pdu_type) if pdu_type == BL_ADATA_FCS.prefix => TYPE_BITS + 2,
        Some(pdu_type) if pdu_type == BL_DATA_FCS.prefix || pdu_type == BL_ACK_FCS.prefix => TYPE_BITS + 1,
        Some(pdu_type) if pdu_type == BL_UDATA_FCS.prefix => TYPE_BITS,
        _ => return false,
    };
    let end = pdu.len().saturating_sub(FCS_BITS);
    end > header && pdu.uint(end, FCS_BITS) == Some(frame_check::compute(pdu, header..end).into())
}
