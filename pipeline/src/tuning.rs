//! Tells what the carriers show of the receiver's clock, and of the copies that it makes, with what to do about them.

use tetrascope_capture::{Description, SourceKind};
use tetrascope_demod::{CarrierCopy, Conditions, InputClock};

use crate::{Finding, Options, frequency};

/// A smaller error, in ppm, is that of a good receiver or of a radio in direct mode.
const NOTABLE_PPM: f64 = 3.0;
/// While the input goes on, the error is told only once it is known this well.
const WELL_KNOWN_PPM: f64 = 0.3;

/// Knows what the user has said of one input's clock.
pub(super) struct Adviser {
    /// What the user gave, and whether the receiver itself has taken that off.
    given_ppm: Option<f64>,
    is_applied: bool,
    /// Some SoapySDR devices take it off their tuner only.
    may_keep_clock: bool,
    /// `--ppm` is for both inputs, so it is no remedy for the second.
    is_beside: bool,
}

/// Whether `--ppm` sets the receiver behind an input, so that its samples come without that error.
fn takes_ppm(input: &Description) -> bool {
    input.is_live && SourceKind::of(&input.name) == Some(SourceKind::Receiver)
}

/// What is left of `--ppm` in an input's samples.
pub(super) fn remaining_ppm(input: &Description, options: &Options) -> Option<f64> {
    options.capture.ppm.map(|ppm| if takes_ppm(input) { 0.0 } else { ppm })
}

impl Adviser {
    pub(super) fn new(input: &Description, options: &Options, is_beside: bool) -> Self {
        let may_keep_clock = input.name.starts_with("soapy:");
        Self { given_ppm: options.capture.ppm, is_applied: takes_ppm(input), may_keep_clock, is_beside }
    }

    /// The whole error of the receiver's crystal.
    pub(super) fn error_ppm(&self, clock: &InputClock) -> Option<f64> {
        let (measured, applied) = (clock.error_ppm?, self.given_ppm.filter(|_| self.is_applied).unwrap_or(0.0));
        let has_kept_clock = self.may_keep_clock && (measured - applied).abs() < measured.abs();
        Some(if has_kept_clock { measured } else { measured + applied })
    }

    pub(super) fn findings(&self, conditions: &Conditions, input: &Description, has_ended: bool) -> Vec<Finding> {
        let clock = &conditions.clock;
        let is_known = has_ended || clock.deviation_ppm.is_some_and(|ppm| ppm < WELL_KNOWN_PPM);
        let findings = [
            self.clock_error(clock, input).filter(|_| is_known),
            clock.doubt_hz.map(|hz| self.doubt(clock, hz, input)),
            copies(&conditions.copies, input),
        ];
        findings.into_iter().flatten().collect()
    }

    fn clock_error(&self, clock: &InputClock, input: &Description) -> Option<Finding> {
        let ppm = self.error_ppm(clock)?;
        if (ppm - self.given_ppm.unwrap_or(0.0)).abs() < NOTABLE_PPM + 3.0 * clock.deviation_ppm? {
            return None;
        }
        let consequence = match (self.given_ppm, input.center_hz) {
            (_, None) => format!(
                "; if the tuner shares it, offsets are {:.1} kHz off at 400 MHz; give --center to have them put right",
                ppm.abs() * 0.4
            ),
            (Some(given), _) => {
                format!(", but frequencies go by --ppm {given}; leave that out to have them go by the signal")
            }
            _ if clock.doubt_hz.is_some() => String::new(),
            _ if !clock.is_shared => ", and the tuner does not seem to share that; frequencies are as tuned".into(),
            _ if self.is_beside => ", and the tuner with it; frequencies are put right".into(),
            _ => format!(
                ", and the tuner with it; frequencies are put right; give --ppm {ppm:.1} for this receiver, \
                 or --ppm 0 if its tuner has a crystal of its own"
            ),
        };
        let message = format!(
            "the sample clock runs {:.1} ppm {}{consequence}",
            ppm.abs(),
            if ppm > 0.0 { "fast" } else { "slow" }
        );
        Some(Finding::new("clock_error", input, &[("ppm", ppm, 1)], message))
    }

    fn doubt(&self, clock: &InputClock, hz: i64, input: &Description) -> Finding {
        let message = match self.error_ppm(clock) {
            Some(ppm) => format!(
                "the frequencies are not sure, and may be {} kHz {}; give --ppm {ppm:.1} if one crystal drives tuner \
                 and sample clock, or else --ppm 0",
                hz.abs() as f64 / 1e3,
                if hz > 0 { "higher" } else { "lower" }
            ),
            None => "the frequencies are not sure, since too few bursts came to measure the receiver's clock; give \
                     --ppm, which is 0 for an exact receiver"
                .into(),
        };
        let figures = Vec::from_iter((hz != 0).then_some(("alternative_hz", hz as f64, 0)));
        Finding::new("frequency_in_doubt", input, &figures, message)
    }
}

fn copies(copies: &[CarrierCopy], input: &Description) -> Option<Finding> {
    let first = copies.iter().min_by_key(|copy| copy.is_image)?;
    let (what, remedy) = match first.is_image {
        true => ("the image of a carrier", "tune so that no strong carrier lies opposite a channel that you need"),
        false => ("a copy of a carrier, made by overload", "lower the gain"),
    };
    let more = if copies.len() > 1 { format!(", nor are {} more copies", copies.len() - 1) } else { String::new() };
    let place = frequency(first.frequency_hz, Some(first.offset_hz))?;
    let message = format!("the signal at {place} is {what}, and is not decoded{more}; {remedy}");
    Some(Finding::new("copy", input, &[("count", copies.len() as f64, 0)], message))
}
