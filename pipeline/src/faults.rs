//! Puts into words what loses a carrier's blocks besides noise.

use tetrascope_capture::Description;
use tetrascope_demod::{Conditions, Distortion, LostLock};
use tetrascope_dissect::Carrier;

use crate::{Finding, frequency};

pub(super) fn findings(conditions: &Conditions, input: &Description) -> impl Iterator<Item = Finding> {
    let distorted = conditions.distortion.iter().map(|&it| distortion(it, input));
    let unlocked = conditions.lost_locks.iter().map(|&it| lost_lock(it, input));
    conditions.narrow_filter_hz.map(|hz| narrow_filter(hz, input)).into_iter().chain(distorted).chain(unlocked)
}

fn narrow_filter(width_hz: f64, input: &Description) -> Finding {
    let message = format!(
        "it holds only {:.1} kHz of spectrum, which distorts TETRA and makes its SNR read low; record through a filter \
         of 25 kHz or more",
        width_hz / 1e3
    );
    Finding::new("narrow_filter", input, &[("width_hz", width_hz, -2)], message)
}

fn distortion(Distortion { carrier, blocks, failed, snr_db, .. }: Distortion, input: &Description) -> Finding {
    let (name, place) = place(carrier);
    let message = format!(
        "the signal at {name} is distorted: {failed} of {blocks} blocks failed at an SNR of {snr_db:.0} dB or more; lower \
         the gain, turn off any AGC or noise blanker, or look for a long echo or another transmitter on the channel"
    );
    let figures = [place, ("blocks", blocks as f64, 0), ("failed", failed as f64, 0), ("snr_db", snr_db.into(), 1)];
    Finding::new("distortion", input, &figures, message)
}

fn lost_lock(LostLock { carrier, blocks, seconds, .. }: LostLock, input: &Description) -> Finding {
    let (name, place) = place(carrier);
    let message = format!(
        "lock on {name} was lost for {seconds:.1} s with power still in its channel, and {blocks} blocks count as bad; \
         look for interference or overload at the times of the bad blocks"
    );
    Finding::new("lost_lock", input, &[place, ("blocks", blocks as f64, 0), ("seconds", seconds, 2)], message)
}

/// A carrier in a message, and as a figure.
fn place(Carrier { frequency_hz, offset_hz, .. }: Carrier) -> (String, (&'static str, f64, i32)) {
    let offset = ("offset_hz", offset_hz.unwrap_or(0) as f64, 0);
    let figure = frequency_hz.map_or(offset, |hz| ("frequency_hz", hz as f64, 0));
    (frequency(frequency_hz, offset_hz).unwrap_or_default(), figure)
}
