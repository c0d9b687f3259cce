//! Logical link control (clauses 21.2 and 22): the basic link, the advanced link and layer 2 signalling.

mod advanced;
mod basic;
mod feedback;
mod links;
mod segments;
mod setup;
mod signalling;
#[cfg(test)]
mod vectors;

pub(crate) use basic::has_good_check_sequence;
pub(crate) use links::Links;

use self::{advanced::*, basic::*, setup::*, signalling::*};
use super::mle::MLE;
use crate::language::*;
use crate::protocols::frame_check::WIDTH as FCS_BITS;
use crate::{Kind, Layer};

const TYPE_BITS: usize = 4;

const fn pdu_type(value: u64) -> Row {
    fixed("llc_pdu_type", TYPE_BITS, value, "21.2.1")
}

const FCS: Row = frame_check("fcs", "21.3.1").about("the frame check sequence");
const TL_SDU: Row = carries(&MLE, REST);
const CHECKED_TL_SDU: Row = include(const { &[carries(&MLE, Length::AllBut(FCS_BITS)), FCS] });

const RETRANSMISSION: Row =
    annotation("retransmission", Kind::Flag, "the same message or segment was sent before").brief("retransmission");

const PDUS: &[Table] = &[
    BL_UDATA,
    BL_UDATA_FCS,
    BL_DATA,
    BL_DATA_FCS,
    BL_ADATA,
    BL_ADATA_FCS,
    BL_ACK,
    BL_ACK_FCS,
    AL_DATA,
    AL_DATA_AR,
    AL_FINAL,
    AL_FINAL_AR,
    AL_UDATA,
    AL_UFINAL,
    AL_ACK,
    AL_RNR,
    AL_X_DATA,
    AL_X_DATA_AR,
    AL_X_FINAL,
    AL_X_FINAL_AR,
    AL_X_UDATA,
    AL_X_UFINAL,
    AL_X_ACK,
    AL_X_RNR,
    AL_SETUP,
    AL_RECONNECT,
    AL_DISC,
    L2_DATA_PRIORITY,
    L2_SCHEDULE_SYNC,
    L2_LINK_FEEDBACK_CONTROL,
    L2_LINK_FEEDBACK_INFO,
    L2_LINK_FEEDBACK_INFO_AND_RESIDUAL_DATA_PRIORITY,
];

pub(crate) static LLC: Protocol =
    Protocol { layer: Layer::Llc, rows: &[one_of("pdu", PDUS), RETRANSMISSION, SEGMENTS, MISSING_SEGMENTS] };
