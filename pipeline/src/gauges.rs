//! What the receivers measure while they run, for a display.

use tetrascope_demod::{CarrierReport, Receiver};

use crate::Finding;
use crate::demodulator::Demodulator;
use crate::stream::Stream;
use crate::timeline::Timeline;

/// The radio is measured this often, in seconds of signal.
const PERIOD: f64 = 0.1;
const SPECTRUM_POINTS: usize = 1024;

/// The reception up to the latest block.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Gauges {
    /// The length of the input so far.
    pub seconds: f64,
    /// The same in bytes.
    pub bytes_read: u64,
    /// How often samples were lost.
    pub gaps: u64,
    /// Whether no block will follow.
    pub is_last: bool,
    /// In dBFS across the main input's band. Only IQ has one, ten times a second and not at its end.
    pub spectrum: Option<Vec<f32>>,
    /// The signals in IQ, ten times a second and at the end.
    pub traces: Option<Vec<Trace>>,
    /// What is wrong with the reception so far. It comes with the `traces`.
    pub reception: Option<Vec<Finding>>,
}

/// One signal in the band.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Trace {
    /// What its receiver has measured.
    pub report: CarrierReport,
    /// I and Q of each symbol of its latest burst.
    pub symbols: Vec<[f32; 2]>,
}

#[derive(Default)]
pub(super) struct Gauge {
    /// When the radio was last measured.
    measured: f64,
}

impl Gauge {
    pub(super) fn is_due(&self, timeline: &Timeline) -> bool {
        timeline.main.demodulator.seconds() >= self.measured + PERIOD
    }

    pub(super) fn read(&mut self, timeline: &Timeline, goes_on: bool) -> Gauges {
        let (main, is_due) = (&timeline.main, self.is_due(timeline));
        if is_due {
            self.measured = main.demodulator.seconds();
        }
        let receivers = timeline.inputs().map(|input| &input.demodulator);
        Gauges {
            seconds: main.demodulator.seconds(),
            bytes_read: timeline.bytes_read(),
            gaps: timeline.gaps(),
            is_last: !goes_on,
            spectrum: main.demodulator.receiver().filter(|_| is_due && !main.has_ended).map(spectrum),
            traces: (is_due || !goes_on).then(|| receivers.flat_map(traces).collect()),
            reception: (is_due || !goes_on).then(|| timeline.inputs().flat_map(Stream::findings).collect()),
        }
    }
}

fn spectrum(receiver: &Receiver) -> Vec<f32> {
    let mut points = vec![0.0; SPECTRUM_POINTS];
    receiver.spectrum(&mut points);
    points
}

fn traces(demodulator: &Demodulator) -> impl Iterator<Item = Trace> {
    demodulator.reports().into_iter().map(|report| {
        let symbols = report.id.zip(report.direction).zip(demodulator.receiver());
        let symbols = symbols.map(|((id, direction), receiver)| receiver.constellation(id, direction));
        Trace { report, symbols: symbols.into_iter().flatten().map(|symbol| [symbol.re, symbol.im]).collect() }
    })
}
