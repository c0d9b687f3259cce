//! Radios in direct mode on one carrier. Their bursts are booked first, and then put on the air a slot at a time.

mod bursts;
mod call;
mod message;

use jiff::Timestamp;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use tetrascope_demod::transmit::{Direct, Encoder, Slot};
use tetrascope_dissect::Bits;

use crate::error::{Lines, Result, ensure};
use crate::file::{File, Pdu, Time};
use crate::tetra::{Event, Stretches, agenda, merged};
use crate::traffic::Payload;
use bursts::{Burst, Bursts, Content, FRAME, frame_number};

const MULTIFRAME: i64 = 18 * FRAME;
const SLOT_BITS: usize = 510;

pub(crate) struct Air {
    bursts: Bursts,
    pub(crate) frequency_hz: u64,
    pub(crate) start: Option<Timestamp>,
    duration: i64,
    seed: u64,
    cuts: Stretches,
    losses: Stretches,
}

impl Air {
    pub(crate) fn plan(file: &File, lines: &Lines) -> Result<Self> {
        refuse(&[
            ("cell", file.cell.is_some()),
            ("sharer", !file.sharer.is_empty()),
            ("registration", !file.registration.is_empty()),
            ("attachment", !file.attachment.is_empty()),
            ("jump", !file.jump.is_empty()),
            ("key_change", !file.key_change.is_empty()),
            ("radio.uplink", file.radio.as_ref().is_some_and(|radio| radio.get_ref().uplink)),
            ("loss.direction", file.loss.iter().any(|loss| loss.get_ref().direction.is_some())),
        ])?;
        let (given, seed) = (file.duration.map(Time::slots), file.seed.0.cast_unsigned());
        let channel = file.direct.as_ref().map(|channel| *channel.get_ref()).unwrap_or_default();
        let mut bursts = Bursts::new(channel.mcc.0, channel.mnc.0, seed);
        for (at, event) in agenda(file, lines, given)? {
            match event {
                Event::Call(table) => lines.within(table, |call| bursts.call(at, call))?,
                Event::Message(table) => lines.within(table, |message| bursts.message(at, message))?,
                Event::Pdu(table) => lines.within(table, |pdu| bursts.written(at, pdu))?,
                Event::Registration(_) | Event::Attachment(_) => {}
            }
        }
        let air = Self {
            duration: given.unwrap_or(bursts.end() + MULTIFRAME),
            bursts,
            frequency_hz: channel.frequency.0,
            start: file.start.map(|start| start.0),
            seed,
            cuts: Stretches::new(file.cut.iter().map(AsRef::as_ref).map(|cut| (cut.at, cut.length))),
            losses: Stretches::new(file.loss.iter().map(AsRef::as_ref).map(|loss| (loss.at, loss.length))),
        };
        let hours = Time::MOST_HOURS;
        ensure!(air.duration <= Time::MOST.slots(), "the events last over {hours} h; shorten them or set `duration`");
        ensure!(air.slots().next().is_some(), "nothing is left to record; raise the duration or shorten the cuts");
        Ok(air)
    }

    /// The slots that are recorded.
    pub(crate) fn slots(&self) -> impl Iterator<Item = i64> {
        (0..self.duration).filter(|&slot| !self.cuts.contains(slot))
    }

    /// What is heard in a slot; nothing if it is lost.
    pub(crate) fn burst(&self, slot: i64) -> Result<Option<Slot>> {
        if self.losses.contains(slot) {
            return Ok(None);
        }
        let Some(Burst { source, content }) = self.bursts.at(slot) else { return Ok(Some(Slot::silent())) };
        let encoder = Encoder::for_direct_mode(self.bursts.mnc as u16, *source as u32);
        let circuit_mode_type = self.bursts.services.range(..=slot).next_back().map_or(0, |(_, code)| *code);
        let traffic = |is_stolen| {
            Payload { circuit_mode_type, slot, is_stolen }.bits(
                |bits| self.noise(slot, bits),
                |slot| frame_number(slot / FRAME) != 18,
                |_| None,
            )
        };
        Ok(Some(match content {
            Content::Sync(blocks) => encoder.direct(Direct::Sync(blocks)),
            Content::Full(block) => encoder.direct(Direct::Full(block)),
            Content::Halves(first, second) => encoder.direct(Direct::Halves(first, second)),
            Content::Stolen(first) => encoder.direct(Direct::Stolen(first, &traffic(true)?)),
            Content::Traffic => encoder.direct(Direct::Traffic(&traffic(false)?)),
        }?))
    }

    pub(crate) fn bits(&self, slot: i64) -> Result<Vec<u8>> {
        let bits = self.burst(slot)?.map_or_else(|| self.noise(slot, SLOT_BITS), |burst| burst.bits());
        Ok(bits.iter().map(u8::from).collect())
    }

    fn noise(&self, slot: i64, bits: usize) -> Bits {
        let (mut rng, mut bytes) = (ChaCha8Rng::seed_from_u64(self.seed), vec![0; bits.div_ceil(8)]);
        rng.set_stream(slot.cast_unsigned() + 1);
        rng.fill_bytes(&mut bytes);
        Bits::from_bytes(&bytes, bits)
    }
}

impl Bursts {
    /// A PDU that the scenario gives field by field. It takes the place of whatever is in its slot.
    fn written(&mut self, at: i64, pdu: &Pdu) -> Result {
        let others = [&pdu.mac, &pdu.llc, &pdu.mle, &pdu.mm, &pdu.cmce, &pdu.ss, &pdu.sndcp];
        let has_other_layer = others.iter().any(|layer| layer.is_some());
        ensure!(pdu.dmo.is_some() && !has_other_layer, "in direct mode a PDU has `dmo`, and may have `sds` and `lip`");
        refuse(&[("direction", pdu.direction.is_some()), ("carrier", pdu.carrier.is_some())])?;
        let record = merged(json!({}), json!({"dmo": pdu.dmo, "sds": pdu.sds, "lip": pdu.lip}));
        let slot = at / FRAME * FRAME + pdu.timeslot.map_or(0, |timeslot| timeslot.0 - 1);
        match record["dmo"]["mac_pdu"].as_str() {
            None | Some("DMAC-SYNC" | "DPRES-SYNC") => self.sync(slot, &record),
            Some(_) => {
                let source = pdu.ssi.map(|ssi| ssi.0).or(record["dmo"]["source_address"].as_i64());
                ensure!(source.is_some(), "a normal burst is scrambled with its sender's address; add `ssi`");
                self.full(slot, source.unwrap_or_default(), &record)
            }
        }
    }
}

/// Fails on the first of these keys that is given.
fn refuse(keys: &[(&str, bool)]) -> Result {
    let given = keys.iter().find(|(_, is_given)| *is_given).map(|(key, _)| *key);
    ensure!(given.is_none(), "direct mode has no `{}`; remove it", given.unwrap_or_default());
    Ok(())
}
