//! Puts the timetable on the air, with what the cell sends unasked (TS 100 392-2 clauses 9.5 and 21.4.7).

use std::ops::Range;

use jiff::{SignedDuration, Timestamp};
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use tetrascope_demod::transmit::{Downlink, Encoder, Slot, Uplink};
use tetrascope_dissect::{Bits, Channel, Direction, Key, MacChannel, TdmaTime};

use super::blocks::{Blocks, EVERYONE, merged};
use super::cell::Cell;
use super::clock::{Clock, Duty, FRAME, MULTIFRAME, UPLINK_DELAY};
use super::flows::Planner;
use super::security::Security;
use super::sharing::{Sharer, Site};
use super::timetable::{Booking, Timeslot, Timetable, Usage};
use crate::error::{Lines, Result, ensure};
use crate::file::{File, Frequency, Time};
use crate::traffic::Payload;

/// 2025-01-01T00:00:00Z.
const DEFAULT_START: Timestamp = Timestamp::constant(1_735_689_600, 0);
const SHORTEST_DEFAULT_DURATION: i64 = 2 * MULTIFRAME;
/// A cell that has only one timeslot says who it is once in four multiframes.
const SHORTEST_SHARED_DURATION: i64 = 4 * MULTIFRAME;
const SLOT_BITS: usize = 510;

/// Stretches of slots, in order and apart.
pub(crate) struct Stretches(Vec<Range<i64>>);

impl Stretches {
    pub(crate) fn new(given: impl Iterator<Item = (Time, Time)>) -> Self {
        let mut ranges: Vec<_> = given.map(|(at, length)| at.slots()..at.plus(1, length).slots()).collect();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|later, earlier| {
            let overlaps = later.start <= earlier.end;
            earlier.end = if overlaps { earlier.end.max(later.end) } else { earlier.end };
            overlaps
        });
        Self(ranges)
    }

    pub(crate) fn contains(&self, slot: i64) -> bool {
        self.0.get(self.0.partition_point(|range| range.end <= slot)).is_some_and(|range| range.contains(&slot))
    }
}

pub(crate) struct Air {
    cell: Cell,
    sharers: Vec<Sharer>,
    timetable: Timetable,
    security: Option<Security>,
    encoder: Encoder,
    start: Timestamp,
    duration: i64,
    seed: u64,
    cuts: Stretches,
    downlink_losses: Stretches,
    uplink_losses: Stretches,
}

impl Air {
    /// `sharers` are the other cells on its main carrier, if it shares that.
    pub(crate) fn plan(file: &File, lines: &Lines, keys: &[Key], sharers: Option<Vec<Sharer>>) -> Result<Self> {
        let is_direct = file.direct.is_some() || file.pdu.iter().any(|pdu| pdu.get_ref().dmo.is_some());
        ensure!(!is_direct, r#"`direct` and `dmo` belong to direct mode; add system = "dmo""#);
        let cell = lines.within_or_default(&file.cell, |cell| Cell::new(cell, sharers.is_some()))?;
        let sharers = sharers.unwrap_or_default();
        let mut timetable = Timetable::new(Clock::new(file.jump.iter().map(AsRef::as_ref)));
        for &Sharer { timeslot: number, .. } in &sharers {
            timetable.set_usage(Timeslot { number, ..Timeslot::MAIN }, i64::MIN, Usage::CommonControl);
        }
        let shared = sharers.iter().map(|sharer| sharer.air.duration.max(SHORTEST_SHARED_DURATION));
        let shortest = shared.fold(SHORTEST_DEFAULT_DURATION, i64::max);
        let given = file.duration.map(Time::slots);
        let mut security = lines.within_or_default(&file.cell, |_| Security::new(file, &cell, keys))?;
        Planner::new(file, lines, &cell, &mut timetable, security.as_mut()).run(given)?;
        timetable.number_links();
        let losses = |direction| {
            let losses = file.loss.iter().map(AsRef::as_ref);
            let own = losses.filter(|loss| loss.direction.is_none_or(|only| Direction::from(only) == direction));
            Stretches::new(own.map(|loss| (loss.at, loss.length)))
        };
        let mut air = Self {
            encoder: Encoder::new(cell.code),
            start: file.start.map_or(DEFAULT_START, |start| start.0),
            duration: given.unwrap_or((timetable.end + MULTIFRAME).max(shortest)),
            seed: file.seed.0.cast_unsigned(),
            cuts: Stretches::new(file.cut.iter().map(AsRef::as_ref).map(|cut| (cut.at, cut.length))),
            downlink_losses: losses(Direction::Downlink),
            uplink_losses: losses(Direction::Uplink),
            cell,
            sharers,
            timetable,
            security,
        };
        let hours = Time::MOST_HOURS;
        ensure!(air.duration <= Time::MOST.slots(), "the events last over {hours} h; shorten them or set `duration`");
        ensure!(air.slots().next().is_some(), "nothing is left to record; raise the duration or shorten the cuts");
        lines.within_or_default(&file.cell, |_| air.book_network_broadcasts())?;
        air.security.iter().for_each(|security| air.timetable.encrypt(security));
        Ok(air)
    }

    /// They yield to everything else.
    fn book_network_broadcasts(&mut self) -> Result {
        let Some(interval) = self.cell.broadcast_interval else { return Ok(()) };
        for slot in (FRAME..self.duration).step_by(interval as usize) {
            self.timetable.announce(slot, Timeslot::MAIN, EVERYONE, self.cell.network_broadcast(self.utc(slot)))?;
        }
        Ok(())
    }

    /// The slots that are recorded.
    pub(crate) fn slots(&self) -> impl Iterator<Item = i64> {
        (0..self.duration).filter(|&slot| !self.cuts.contains(slot))
    }

    pub(crate) fn utc(&self, slot: i64) -> Timestamp {
        self.start + SignedDuration::from_micros((slot as f64 * TdmaTime::SLOT_SECONDS * 1e6).round() as i64)
    }

    pub(crate) fn frequencies(&self, direction: Direction) -> Vec<u64> {
        self.cell.carriers.frequencies(direction)
    }

    pub(crate) fn carrier(&self, downlink_hz: Option<u64>) -> Result<usize> {
        downlink_hz.map_or(Ok(0), |hz| self.cell.carriers.index(Frequency(hz)))
    }

    /// How each of the cells that share the main carrier is received.
    pub(crate) fn sites(&self) -> Vec<Site> {
        self.sharers.iter().map(|sharer| sharer.site).collect()
    }

    /// Which of them has its turn on a carrier during the downlink slot `now`.
    pub(crate) fn sharer(&self, now: i64, direction: Direction, carrier: usize) -> Option<usize> {
        let slot = if direction == Direction::Uplink { now - UPLINK_DELAY } else { now };
        self.sharers.iter().position(|sharer| carrier == 0 && sharer.turn(slot).is_some())
    }

    /// What is heard during the downlink slot `now`; nothing if it is lost, or if the carrier is off the air.
    pub(crate) fn burst(&self, now: i64, direction: Direction, carrier: usize) -> Result<Option<Slot>> {
        let sharer = self.sharer(now, direction, carrier).map(|sharer| &self.sharers[sharer]);
        let (air, slot) = sharer.map_or((self, now), |sharer| (&sharer.air, now + 1 - sharer.timeslot));
        if direction == Direction::Uplink {
            return (!self.uplink_losses.contains(now)).then(|| air.uplink(slot - UPLINK_DELAY, carrier)).transpose();
        }
        let is_heard = !self.downlink_losses.contains(now) && self.is_on_the_air(now, carrier);
        let sent = is_heard.then(|| air.downlink(slot, carrier)).transpose()?;
        Ok(sent.map(|sent| if self.cell.is_sharing && carrier == 0 { sent.discontinuous() } else { sent }))
    }

    fn is_keyed(&self, carrier: usize) -> bool {
        self.cell.is_keyed && carrier > 0
    }

    fn is_on_the_air(&self, slot: i64, carrier: usize) -> bool {
        let is_used = |number| self.timetable.usage(Timeslot { carrier, number }, slot) != Usage::Unallocated;
        !self.is_keyed(carrier) || (1..=FRAME).any(is_used)
    }

    pub(crate) fn bits(&self, now: i64, direction: Direction, carrier: usize) -> Result<Vec<u8>> {
        let heard = self.burst(now, direction, carrier)?;
        let bits = heard.map_or_else(|| self.noise(now, carrier, SLOT_BITS), |slot| slot.bits());
        Ok(bits.iter().map(u8::from).collect())
    }

    /// Random bits that depend on the place alone, so that the downlink repeats the speech of the uplink.
    fn noise(&self, slot: i64, carrier: usize, bits: usize) -> Bits {
        let (mut rng, mut bytes) = (ChaCha8Rng::seed_from_u64(self.seed), [0; SLOT_BITS.div_ceil(8)]);
        rng.set_stream(carrier as u64);
        rng.set_word_pos(u128::from(slot.cast_unsigned()) * (bytes.len() / size_of::<u32>()) as u128);
        rng.fill_bytes(&mut bytes);
        Bits::from_bytes(&bytes[..bits.div_ceil(8)], bits)
    }

    /// The traffic in so many `halves` of a slot. The downlink's speech is that of two frames earlier.
    fn traffic(&self, slot: i64, direction: Direction, carrier: usize, halves: usize) -> Result<Bits> {
        let (circuit_mode_type, party) = match self.timetable.usage(Timeslot::of(carrier, slot), slot) {
            Usage::Traffic { circuit_mode_type, talker, .. } if direction == Direction::Uplink => {
                (circuit_mode_type, talker)
            }
            Usage::Traffic { circuit_mode_type, listener, .. } => (circuit_mode_type, Some(listener)),
            _ => (0, None),
        };
        let key_stream = |slot| {
            let protection = self.security.as_ref()?.protection(party?, direction, carrier, slot)?;
            Some(protection.cipher.stream(self.timetable.clock.index(slot), direction))
        };
        let delay = if direction == Direction::Uplink { 0 } else { 2 * FRAME };
        let is_traffic_frame = |slot| self.timetable.clock.duty(slot) == Duty::None;
        Payload { circuit_mode_type, slot, is_stolen: halves == 1 }.bits(
            |bits| self.noise(slot - delay, carrier, bits),
            is_traffic_frame,
            key_stream,
        )
    }

    fn downlink(&self, slot: i64, carrier: usize) -> Result<Slot> {
        let (clock, usage) = (&self.timetable.clock, self.timetable.usage(Timeslot::of(carrier, slot), slot));
        let aach = self.access_assign(slot, carrier, usage)?;
        let send = |content: Downlink<'_>| Ok(self.encoder.downlink(&aach, content)?);
        let filled = |channel, pdus: &Bits| Blocks(channel, Direction::Downlink).filled(pdus.clone(), EVERYONE);
        let null = || filled(Channel::SchHd, &Bits::new());
        let sync = || self.cell.sync(clock.time(slot));
        let keys = self.security.as_ref().map(|security| (security.period(slot), security.has_gcks()));
        let sysinfo = || self.cell.sysinfo(clock.hyperframe(slot), clock.time(slot).multiframe % 2 == 1, keys);
        let traffic = |halves| self.traffic(slot, Direction::Downlink, carrier, halves);
        match (self.timetable.booking(Direction::Downlink, carrier, slot), clock.duty(slot), usage) {
            (Some(Booking { channel: Channel::Stch, blocks: [first, second], .. }), ..) if second.is_empty() => {
                send(Downlink::Stolen(&filled(Channel::Stch, first)?, &traffic(1)?))
            }
            (Some(Booking { channel: Channel::Stch, blocks: [first, second], .. }), ..) => {
                send(Downlink::Halves(first, &filled(Channel::Stch, second)?))
            }
            (Some(Booking { blocks: [pdus, _], .. }), ..) => send(Downlink::Full(&filled(Channel::SchF, pdus)?)),
            (_, _, Usage::Unallocated)
                if self.cell.idle_sync && !self.is_keyed(carrier) && clock.duty(slot) != Duty::Sync =>
            {
                send(Downlink::Sync(&sync()?, &sysinfo()?))
            }
            (_, Duty::Sync, _) => send(Downlink::Sync(&sync()?, &null()?)),
            (_, Duty::Sysinfo, _) => send(Downlink::Halves(&null()?, &sysinfo()?)),
            (_, Duty::None, Usage::Traffic { .. }) => send(Downlink::Traffic(&traffic(2)?)),
            (_, _, Usage::Unallocated) => send(Downlink::Halves(&null()?, &null()?)),
            _ => send(Downlink::Full(&filled(Channel::SchF, &Bits::new())?)),
        }
    }

    fn uplink(&self, slot: i64, carrier: usize) -> Result<Slot> {
        let send = |content: Uplink<'_>| Ok(self.encoder.uplink(content)?);
        let Some(Booking { channel, blocks, .. }) = self.timetable.booking(Direction::Uplink, carrier, slot) else {
            let has_talker = self.timetable.usage(Timeslot::of(carrier, slot), slot).talker().is_some();
            let speaks = has_talker && self.timetable.clock.duty(slot) == Duty::None;
            return if speaks {
                send(Uplink::Traffic(&self.traffic(slot, Direction::Uplink, carrier, 2)?))
            } else {
                Ok(Slot::silent())
            };
        };
        match (channel, blocks.each_ref().map(|block| Some(block).filter(|block| !block.is_empty()))) {
            (Channel::SchHu, [first, second]) => send(Uplink::Subslots(first, second)),
            (Channel::Stch, [_, None]) => {
                send(Uplink::Stolen(&blocks[0], &self.traffic(slot, Direction::Uplink, carrier, 1)?))
            }
            (Channel::Stch, _) => send(Uplink::Halves(&blocks[0], &blocks[1])),
            _ => send(Uplink::Full(&blocks[0])),
        }
    }

    /// Table 21.81. It speaks of this slot in both directions.
    fn access_assign(&self, slot: i64, carrier: usize, usage: Usage) -> Result<Bits> {
        const RESERVED: u8 = 0;
        const LINEARISATION: u8 = 1;
        const FOUR_SUBSLOTS: u8 = 6;
        let duty = self.timetable.clock.duty(slot);
        let granted = self.timetable.booking(Direction::Uplink, carrier, slot).filter(|booking| booking.granted);
        let all_granted = granted.is_some_and(|booking| booking.channel == Channel::SchF);
        let access = |reserved: bool| json!({"base_frame_length": if reserved { RESERVED } else { FOUR_SUBSLOTS }});
        let first =
            if duty == Duty::Sync { json!({"base_frame_length": LINEARISATION}) } else { access(granted.is_some()) };
        let subslots =
            |header: u8| json!({"header": header, "access_field_1": first, "access_field_2": access(all_granted)});
        let assigned = |marker: i64| json!({"header": 2, "downlink_usage_marker": marker, "access_field": first});
        let fields = match (duty, usage) {
            (Duty::None, Usage::Unallocated) => json!({"header": 3}),
            (_, Usage::CommonControl | Usage::Unallocated) => subslots(0),
            (Duty::None, Usage::AssignedControl) => assigned(1),
            (Duty::None, Usage::Traffic { marker, talker: None, .. }) => assigned(marker),
            (Duty::None, Usage::Traffic { marker, .. }) => {
                json!({"header": 3, "downlink_usage_marker": marker, "uplink_usage_marker": marker})
            }
            _ => subslots(2),
        };
        let channel = MacChannel::from(Channel::Aach);
        let channel = if duty == Duty::None { channel } else { channel.in_frame_18() };
        Ok(channel.encode(Direction::Downlink, &json!({"mac": merged(json!({"pdu": "ACCESS-ASSIGN"}), fields)}))?)
    }
}
