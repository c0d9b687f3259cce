//! WAV files of 8 kHz, 16 bits and one channel, with labelled cues behind the sound.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use tetrascope_speech::SAMPLE_RATE;

const HEADER_BYTES: u32 = 44;
/// Sizes have 32 bits, and some readers take them for signed. This is 37 hours.
const MOST_SOUND_BYTES: u32 = (1 << 31) - (8 << 20);
const MOST_CUES: usize = 4096;
const LONGEST_LABEL: usize = 200;

fn chunk(name: &[u8; 4], content: &[u8]) -> Vec<u8> {
    [name, &(content.len() as u32).to_le_bytes(), content, &[0][..content.len() % 2]].concat()
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn header(sound_bytes: u32, bytes_behind: u32) -> Vec<u8> {
    // Two halves each: PCM and one channel; two bytes for a sample, and 16 bits.
    let format = chunk(b"fmt ", &words(&[1 | 1 << 16, SAMPLE_RATE, 2 * SAMPLE_RATE, 2 | 16 << 16]));
    let size = HEADER_BYTES - 8 + sound_bytes + bytes_behind;
    [&b"RIFF"[..], &words(&[size]), b"WAVE", &format, b"data", &words(&[sound_bytes])].concat()
}

pub(crate) fn bytes(sound: &[i16]) -> impl Iterator<Item = u8> {
    sound.iter().flat_map(|sample| sample.to_le_bytes())
}

/// A whole file without cues.
pub(crate) fn whole(sound: &[i16]) -> Vec<u8> {
    header(2 * sound.len() as u32, 0).into_iter().chain(bytes(sound)).collect()
}

/// What is known of a file that grows.
#[derive(Default)]
pub(crate) struct Growing {
    sound_bytes: u32,
    /// The first sample and the label of each cue.
    cues: Vec<(u32, String)>,
    /// The start of the talk spurt that has the last cue.
    spurt: Option<f64>,
}

impl Growing {
    pub(crate) fn is_full(&self) -> bool {
        self.sound_bytes >= MOST_SOUND_BYTES || self.cues.len() >= MOST_CUES
    }

    /// Says who talks behind the `pending` bytes that are yet to be appended. A talker may be named only later.
    pub(crate) fn cue(&mut self, pending: usize, spurt: f64, label: &str) {
        if self.spurt.replace(spurt) != Some(spurt) {
            self.cues.push(((self.sound_bytes + pending as u32) / 2, String::new()));
        }
        self.cues.last_mut().into_iter().for_each(|cue| cue.1 = label.chars().take(LONGEST_LABEL).collect());
    }

    /// After each write the file is valid, so a kill costs it no more than its cues.
    pub(crate) fn append(&mut self, file: &mut File, sound: &[u8]) -> io::Result<()> {
        let mut write =
            |at: u32, bytes: &[u8]| file.seek(SeekFrom::Start(at.into())).and_then(|_| file.write_all(bytes));
        let (before, cues) = (self.sound_bytes, self.cue_chunks());
        write(0, &header(before, 0))?;
        write(HEADER_BYTES + before, &[sound, &cues].concat())?;
        self.sound_bytes += sound.len() as u32;
        write(0, &header(self.sound_bytes, cues.len() as u32))
    }

    fn cue_chunks(&self) -> Vec<u8> {
        let (mut points, mut labels) = (words(&[self.cues.len() as u32]), b"adtl".to_vec());
        for (number, (sample, label)) in (1..).zip(&self.cues) {
            points.extend(words(&[number, *sample, u32::from_le_bytes(*b"data"), 0, 0, *sample]));
            labels.extend(chunk(b"labl", &[&words(&[number]), label.as_bytes(), &[0]].concat()));
        }
        if self.cues.is_empty() { Vec::new() } else { [chunk(b"cue ", &points), chunk(b"LIST", &labels)].concat() }
    }
}
