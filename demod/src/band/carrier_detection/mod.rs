//! Carrier detection: runs every detector on the spectra, and says where there may be a signal.

pub(super) mod burst_energy;
mod burst_shape;
mod gmsk_shape;
pub(super) mod passband;
mod raised_cosine;
pub(super) mod spectrogram;
pub(super) mod symbol_rate;
pub(super) mod unrecognised;

use self::burst_energy::EnergyDetector;
use self::gmsk_shape::GmskDetector;
use self::passband::Passband;
use self::spectrogram::Spectrogram;
use self::symbol_rate::SymbolRateDetector;
use self::unrecognised::BurstLog;
use super::Round;
use super::plan::Plan;
use super::systems::{Detection, TETRA, TETRAPOL, Waveform};

/// The places where a signal would be no news: the waveform and the frequency of each.
pub(crate) struct Occupied(pub(crate) Vec<(&'static Waveform, f64)>);

pub(crate) struct CarrierDetector {
    pub(crate) spectrogram: Spectrogram,
    pub(crate) burst_log: BurstLog,
    symbol_rate: SymbolRateDetector,
    energy: EnergyDetector,
    gmsk: GmskDetector,
}

impl CarrierDetector {
    pub(crate) fn new(plan: Plan) -> Self {
        Self {
            spectrogram: Spectrogram::new(plan),
            burst_log: BurstLog::default(),
            symbol_rate: SymbolRateDetector::new(plan),
            energy: EnergyDetector::new(plan),
            gmsk: GmskDetector::new(plan),
        }
    }

    /// Measures the newest round, and gives the detections at places that are not `occupied`.
    pub(crate) fn detect(&mut self, round: Round, occupied: &Occupied) -> Vec<(&'static Waveform, Detection, f64)> {
        let Round { config, bank, workers, number, .. } = round;
        self.spectrogram.add(bank, number, workers);
        let is_free = |waveform: &Waveform, hz| {
            !occupied.0.iter().any(|&(other, other_hz)| bank.plan().near(hz, other_hz, waveform.apart_hz(other)))
        };
        let mut detections = Vec::new();
        if TETRA.is_sought(config) {
            let mut carriers = self.symbol_rate.search(&self.spectrogram, |hz| is_free(&TETRA, hz));
            for hz in self.shapes(round, occupied).into_iter().filter(|&hz| is_free(&TETRA, hz)) {
                if !carriers.iter().any(|&found| bank.plan().near(hz, found, TETRA.clearance_hz)) {
                    carriers.push(hz);
                }
            }
            detections.extend(carriers.into_iter().map(|hz| (&TETRA, Detection::Carrier, hz)));
            for burst in self.energy.search(&self.spectrogram, |hz| is_free(&TETRA, hz)) {
                self.burst_log.add(burst, bank.plan());
                detections.push((&TETRA, Detection::Burst, burst.hz));
            }
        }
        if TETRAPOL.is_sought(config) {
            let humps = self.gmsk.search(&self.spectrogram).into_iter().filter(|&hz| is_free(&TETRAPOL, hz));
            detections.extend(humps.map(|hz| (&TETRAPOL, Detection::Carrier, hz)));
        }
        detections
    }

    /// Where the spectrum has the shape of a TETRA carrier whose symbol rate may not show.
    fn shapes(&self, Round { bank, number, .. }: Round, occupied: &Occupied) -> Vec<f64> {
        // Both are rare and lasting, so they are not worth a search in every round.
        let (seeks_shared, seeks_narrow) = (number % 8 == 1, number % 2 == 1 && occupied.0.is_empty());
        if !(seeks_shared || seeks_narrow) {
            return Vec::new();
        }
        let powers = Vec::from_iter((0..bank.plan().cells()).map(|cell| self.spectrogram.latest(cell)));
        let narrow = seeks_narrow.then(|| Passband::find(bank.plan(), &powers)).flatten();
        let shared = if seeks_shared { raised_cosine::search(bank.plan(), &powers) } else { Vec::new() };
        narrow.map(|passband| passband.hz).into_iter().chain(shared).collect()
    }
}
