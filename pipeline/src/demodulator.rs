//! Turns chunks of any kind into blocks.

use tetrascope_capture::{Chunk, Description, Format, Kind, Tuning};
use tetrascope_demod::{AudioReceiver, CarrierReport, Conditions, Config, Passes, Receiver, Sound, StreamConfig};
use tetrascope_dissect::{Block, Carrier, System};

use crate::error::{Result, unusable};
use crate::rivals::{Rival, race};
use crate::{Options, tuning};

/// Half the finest channel raster: a block of a pcap belongs to a chosen channel that is nearer than this.
const SAME_CHANNEL_HZ: u64 = 3125;
/// The highest rate of a sound card. Audio that was kept with `--record` is SigMF at such a rate.
const SOUND_CARD_RATE: f64 = 192e3;

pub(super) struct Demodulator {
    stage: Stage,
    /// Samples, bits or symbols per second.
    rate: f64,
    /// How many of them have come, or lie before the start.
    position: u64,
    pub(super) start: f64,
}

enum Stage {
    Iq(Box<Receiver>),
    Sound(Box<AudioReceiver>),
    Stream(Vec<Rival>),
    /// What chooses among the blocks, and the time of the latest.
    Blocks(Box<Options>, f64),
}

impl Demodulator {
    pub(super) fn new(input: &Description, options: &Options, is_uplink: bool) -> Result<Self> {
        let (channels, traffic) = (&options.capture.channels, options.all || options.traffic);
        let (stage, rate) = match input.format.kind() {
            Kind::Iq => {
                let rate = input.rate.ok_or_else(|| unusable("the sample rate is unknown; give --rate"))?;
                let mut config = Config::new(rate);
                config.center_hz = input.center_hz.map(|hz| hz as f64);
                config.clock_error_ppm = tuning::remaining_ppm(input, options);
                config.channels = channels.iter().map(|&at| offset_hz(at, input)).collect::<Result<_>>()?;
                (config.cell, config.uplink, config.traffic) = (options.cell, is_uplink, traffic);
                (config.system, config.threads) = (options.system, options.threads);
                let may_be_kept =
                    input.format == Format::Sigmf && options.capture.rate.is_none() && rate <= SOUND_CARD_RATE;
                if input.format.is_sound() || may_be_kept {
                    (Stage::Sound(Box::new(AudioReceiver::new(config).map_err(unusable)?)), rate)
                } else {
                    (Stage::Iq(Box::new(Receiver::new(config).map_err(unusable)?)), rate)
                }
            }
            _ if options.capture.ppm.is_some() && (options.input.is_none() || options.uplink.is_none()) => {
                return Err(unusable("holds no IQ samples, and so has no receiver's clock; leave --ppm out"));
            }
            Kind::Bits | Kind::Symbols if !channels.is_empty() => {
                return Err(unusable("holds one carrier; leave --channel out, or name it with --center"));
            }
            Kind::Symbols if options.system == Some(System::Tetrapol) => {
                return Err(unusable("holds TETRA's phase steps; give TETRAPOL as bits or IQ, or leave --system out"));
            }
            kind @ (Kind::Bits | Kind::Symbols) => {
                let directions: &[bool] = match (is_uplink, options.cell) {
                    (false, Some(_)) => &[false, true],
                    _ => &[is_uplink],
                };
                let trunked = directions.iter().map(|&uplink| (System::Tetra, uplink));
                let links = trunked.chain((!is_uplink).then_some((System::Dmo, false)));
                let links = links.chain((kind == Kind::Bits).then_some((System::Tetrapol, is_uplink)));
                let links = links.filter(|&(system, _)| options.system.is_none_or(|only| only == system));
                let receivers = links.map(|(system, uplink)| {
                    let mut config = StreamConfig::default();
                    config.system = Some(system);
                    (config.uplink, config.cell, config.traffic) = (uplink, options.cell, traffic);
                    config.carrier = Carrier::new(0, None, input.center_hz);
                    Rival::new(config, options.start)
                });
                let receivers: Vec<_> = receivers.collect();
                let no_uplink = || unusable("direct mode has no uplink; leave --uplink or --system out");
                let rate = receivers.first().ok_or_else(no_uplink)?.receiver.bit_rate()
                    / if kind == Kind::Bits { 1.0 } else { 2.0 };
                (Stage::Stream(receivers), rate)
            }
            Kind::Blocks => (Stage::Blocks(Box::new(options.clone()), 0.0), 1.0),
        };
        let mut demodulator = Self { stage, rate, position: 0, start: options.start };
        match &demodulator.stage {
            Stage::Stream(rivals) => {
                let bits = rivals.iter().map(|rival| rival.first_bit).min().unwrap_or(0);
                demodulator.position = if input.format.kind() == Kind::Bits { bits } else { bits / 2 };
            }
            Stage::Iq(_) | Stage::Sound(_) if options.start > 0.0 => {
                demodulator.push(Chunk::Gap((options.start * rate).round() as u64), &mut Vec::new());
            }
            _ => {}
        }
        Ok(demodulator)
    }

    /// The samples, bits or symbols before the next that it takes.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    pub(super) fn push(&mut self, chunk: Chunk, blocks: &mut Vec<Block>) {
        let (position, before) = (self.position, blocks.len());
        self.position = position.saturating_add(length(chunk));
        match (&mut self.stage, chunk) {
            (Stage::Iq(receiver), Chunk::Iq(samples)) => receiver.push(samples, blocks),
            (Stage::Iq(receiver), Chunk::Gap(samples)) => receiver.skip(samples, blocks),
            (Stage::Sound(receiver), Chunk::Iq(samples)) => receiver.push(samples, blocks),
            (Stage::Sound(receiver), Chunk::Gap(samples)) => receiver.skip(samples, blocks),
            (Stage::Stream(rivals), Chunk::Bits(_)) => {
                race(rivals, blocks, |one, out| one.push(chunk, position, out));
                self.rate = rivals[0].receiver.bit_rate();
            }
            (Stage::Stream(rivals), Chunk::Symbols(_)) => {
                race(rivals, blocks, |one, out| one.push(chunk, position, out))
            }
            (Stage::Blocks(options, latest), Chunk::Blocks(read)) => {
                *latest = read.iter().map(|block| block.time).fold(*latest, f64::max);
                blocks.extend(read.iter().filter(|block| is_chosen(block, options)).cloned());
            }
            // An input gives only chunks of its own kind.
            _ => {}
        }
        self.drop_early(blocks, before);
    }

    /// Takes out those of the blocks from `first` on that began before the start.
    fn drop_early(&self, blocks: &mut Vec<Block>, first: usize) {
        if self.start > 0.0 {
            blocks.extract_if(first.., |block| block.time < self.start).for_each(drop);
        }
    }

    pub(super) fn finish(&mut self, blocks: &mut Vec<Block>) {
        let before = blocks.len();
        match &mut self.stage {
            Stage::Iq(receiver) => receiver.finish(blocks),
            Stage::Sound(receiver) => receiver.finish(blocks),
            Stage::Stream(rivals) => race(rivals, blocks, |one, out| one.receiver.finish(out)),
            Stage::Blocks(..) => {}
        }
        self.drop_early(blocks, before);
    }

    /// `chunk` in pieces of at most `seconds`, each with the time at which it will end.
    pub(super) fn pieces<'a>(&self, chunk: Chunk<'a>, seconds: f64) -> Vec<(Chunk<'a>, f64)> {
        let step = (seconds * self.rate).ceil() as usize;
        let pieces: Vec<_> = match chunk {
            Chunk::Iq(samples) => samples.chunks(step).map(Chunk::Iq).collect(),
            Chunk::Bits(bits) => bits.chunks(step).map(Chunk::Bits).collect(),
            Chunk::Symbols(steps) => steps.chunks(step).map(Chunk::Symbols).collect(),
            Chunk::Blocks(blocks) => return blocks.chunks(1).map(|one| (Chunk::Blocks(one), one[0].time)).collect(),
            Chunk::Gap(_) => vec![chunk],
        };
        let mut position = self.position;
        let with_end = |piece| {
            position = position.saturating_add(length(piece));
            (piece, position as f64 / self.rate)
        };
        pieces.into_iter().map(with_end).collect()
    }

    /// The part of `chunk` before the time `end`, if it reaches that far.
    pub(super) fn cut<'a>(&self, chunk: Chunk<'a>, end: f64) -> Option<Chunk<'a>> {
        let room = ((end * self.rate).round() as u64).saturating_sub(self.position);
        Some(match (chunk, &self.stage) {
            (Chunk::Blocks(blocks), _) => Chunk::Blocks(&blocks[..blocks.iter().position(|block| block.time >= end)?]),
            (_, Stage::Blocks(..)) => return None,
            _ if length(chunk) < room => return None,
            (Chunk::Iq(samples), _) => Chunk::Iq(&samples[..room as usize]),
            (Chunk::Bits(bits), _) => Chunk::Bits(&bits[..room as usize]),
            (Chunk::Symbols(steps), _) => Chunk::Symbols(&steps[..room as usize]),
            (Chunk::Gap(_), _) => Chunk::Gap(room),
        })
    }

    pub(super) fn follow_downlink(&mut self, blocks: &[Block]) {
        match &mut self.stage {
            Stage::Iq(receiver) => receiver.follow_downlink(blocks),
            Stage::Sound(receiver) => receiver.follow_downlink(blocks),
            Stage::Stream(rivals) => rivals.iter_mut().for_each(|one| one.receiver.follow_downlink(blocks)),
            Stage::Blocks(..) => {}
        }
    }

    pub(super) fn settled_until(&self) -> f64 {
        match &self.stage {
            Stage::Iq(receiver) => receiver.settled_until(),
            Stage::Sound(receiver) => receiver.settled_until(),
            Stage::Stream(rivals) => {
                rivals.iter().map(|one| one.receiver.settled_until()).fold(f64::INFINITY, f64::min)
            }
            Stage::Blocks(_, latest) => *latest,
        }
    }

    /// The length of the input so far.
    pub(super) fn seconds(&self) -> f64 {
        self.seconds_before(0)
    }

    /// The same, less `missing` samples, bits or symbols that were to be passed over.
    pub(super) fn seconds_before(&self, missing: u64) -> f64 {
        if let Stage::Blocks(_, latest) = self.stage { latest } else { (self.position - missing) as f64 / self.rate }
    }

    /// Lets a capture last as long as its source did, beyond its last block.
    pub(super) fn extend_to(&mut self, seconds: f64) {
        if let Stage::Blocks(_, latest) = &mut self.stage {
            *latest = latest.max(seconds);
        }
    }

    /// How many samples, bits or symbols there are in `seconds`. Nobody knows how many blocks.
    pub(super) fn count_in(&self, seconds: f64) -> u64 {
        if let Stage::Blocks(..) = self.stage { 0 } else { (seconds * self.rate).ceil() as u64 }
    }

    /// Only IQ has any but the first.
    pub(super) fn limit_passes(&mut self, passes: Passes) {
        if let Stage::Iq(receiver) = &mut self.stage {
            receiver.limit_passes(passes);
        }
    }

    /// There is one only for IQ.
    pub(super) fn receiver(&self) -> Option<&Receiver> {
        match &self.stage {
            Stage::Iq(receiver) => Some(receiver),
            Stage::Sound(sound) => Some(sound.receiver()),
            _ => None,
        }
    }

    /// What it holds, if it is a sound file.
    pub(super) fn sound(&self) -> Option<Sound> {
        if let Stage::Sound(receiver) = &self.stage { Some(receiver.sound()) } else { None }
    }

    pub(super) fn reports(&self) -> Vec<CarrierReport> {
        match &self.stage {
            Stage::Sound(receiver) => receiver.reports(),
            _ => self.receiver().map(Receiver::reports).unwrap_or_default(),
        }
    }

    /// Those of samples that came from the air as they are.
    pub(super) fn conditions(&self) -> Conditions {
        let is_radio = matches!(self.sound(), None | Some(Sound::Iq | Sound::LowIf));
        self.receiver().filter(|_| is_radio).map(Receiver::conditions).unwrap_or_default()
    }
}

pub(super) fn length(chunk: Chunk) -> u64 {
    match chunk {
        Chunk::Iq(samples) => samples.len() as u64,
        Chunk::Bits(bits) => bits.len() as u64,
        Chunk::Symbols(steps) => steps.len() as u64,
        Chunk::Gap(samples) => samples,
        Chunk::Blocks(_) => 0,
    }
}

fn offset_hz(channel: Tuning, input: &Description) -> Result<f64> {
    match channel {
        Tuning::Relative(hz) => Ok(hz as f64),
        Tuning::Absolute(hz) => {
            let remedy = "the centre frequency is unknown; give --center, or the channel from the centre, as +25k";
            Ok(hz as f64 - input.center_hz.ok_or_else(|| unusable(remedy))? as f64)
        }
    }
}

fn is_chosen(block: &Block, options: &Options) -> bool {
    let is_on = |channel: &Tuning| match *channel {
        Tuning::Absolute(hz) => block.carrier.frequency_hz.is_some_and(|own| own.abs_diff(hz) < SAME_CHANNEL_HZ),
        Tuning::Relative(hz) => block.carrier.offset_hz.is_some_and(|own| own.abs_diff(hz) < SAME_CHANNEL_HZ),
    };
    options.system.is_none_or(|system| system == block.system)
        && (options.capture.channels.is_empty() || options.capture.channels.iter().any(is_on))
}
