//! TETRA (TS 100 392-2), one module per layer.

mod cmce;
pub(crate) mod dmo;
pub(crate) mod encryption;
pub(crate) mod frequency;
mod identity;
mod lip;
mod llc;
mod mac;
mod mle;
mod mm;
pub(crate) mod sds;
mod sndcp;
mod ss;

pub(crate) use identity::WELL_KNOWN_SSIS;
pub use identity::{Mni, ParseIdentityError, Ssi, Tei, Tsi};
pub(crate) use mac::Carriers;
pub(crate) use mac::framing_in_lua;
pub use mac::{MacChannel, ParseChannelError};

use crate::Layer;
use crate::language::Protocol;

/// The grammars that procedures start from. The registry finds the others through the rows that carry them.
pub(crate) static PROTOCOLS: &[&Protocol] = &[
    &mac::tables::FULL_SLOT,
    &mac::tables::HALF_SLOT,
    &mac::tables::STOLEN,
    &mac::tables::SUBSLOT,
    &mac::tables::ENCRYPTED_END,
    &mac::tables::D8PSK_SLOT,
    &mac::tables::QAM_SLOT,
    &mac::tables::BSCH,
    &mac::tables::BSCH_Q,
    &mac::tables::TCH,
    &mac::tables::SICH_Q,
    &mac::tables::AACH,
    &mac::tables::AACH_18,
    &mac::tables::AACH_Q,
    &mac::tables::AACH_Q_18,
    &llc::LLC,
    &mle::MLE,
    &mle::D_MLE_SYNC,
    &mle::D_MLE_SYNC_DA,
    &mle::D_MLE_SYSINFO,
    &mle::D_MLE_SYSINFO_DA,
    &mle::D_MLE_SYSINFO_Q,
    &mm::MM,
    &cmce::CMCE,
    &ss::SS,
    &sndcp::SNDCP,
    &dmo::SYNC,
    &dmo::NORMAL,
    &dmo::NORMAL_VIA_GATEWAY,
    &dmo::TRAFFIC,
    &dmo::MESSAGE,
    &sds::SDS,
    &sds::SHORT_REPORT,
    &sds::JOINED,
    &lip::LIP,
];

/// The grammar for a PDU of `layer` that comes by itself.
pub(crate) const fn entry_point(layer: Layer) -> &'static Protocol {
    match layer {
        Layer::Mac => &mac::tables::FULL_SLOT,
        Layer::Llc => &llc::LLC,
        Layer::Mle => &mle::MLE,
        Layer::Mm => &mm::MM,
        Layer::Cmce => &cmce::CMCE,
        Layer::Ss => &ss::SS,
        Layer::Sndcp => &sndcp::SNDCP,
        Layer::Dmo => &dmo::MESSAGE,
        Layer::Sds => &sds::SDS,
        Layer::Lip => &lip::LIP,
        Layer::Hdlc | Layer::Tpdu | Layer::Tsdu => crate::protocols::tetrapol::entry_point(layer),
    }
}
