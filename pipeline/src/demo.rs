//! The built-in signal, for a user with no radio and no recording.

use std::io::Cursor;
use std::path::Path;

use tetrascope_capture::{Format, Input, Options};
use tetrascope_dissect::Direction;
use tetrascope_samples::{DEMO, Scenario};

use crate::error::{Result, unusable};

/// Whether `path` stands for it. A file of that name comes first.
pub fn is_demo(path: &Path) -> bool {
    path == Path::new("demo") && !path.is_file()
}

/// The samples of one link of the demo scenario.
pub(crate) fn open(link: Direction) -> Result<Input> {
    let scenario: Scenario = DEMO.parse().map_err(unusable)?;
    let mut bytes = Vec::new();
    for slot in scenario.iq(link).map_err(unusable)? {
        let slot = slot.map_err(unusable)?;
        bytes.extend(slot.iter().flat_map(|sample| [sample.re, sample.im]).flat_map(f32::to_le_bytes));
    }
    let (recording, mut options) = (scenario.recording(link), Options::default());
    (options.format, options.rate, options.center_hz) = (Some(Format::Cf32), Some(recording.rate), recording.center_hz);
    Ok(Input::from_reader("demo", Cursor::new(bytes), &options)?)
}
