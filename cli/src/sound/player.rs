//! Plays sound through a program of the system's, so that ours needs no sound library to start.

use std::collections::{BTreeMap, VecDeque};
use std::io::{Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use tetrascope_speech::SAMPLE_RATE;

use super::wav;
use crate::{interrupt, terminal};

/// Each takes 16-bit samples at 8 kHz on standard input.
const PROGRAMS: [&str; 4] = [
    "pacat --raw --format=s16le --rate=8000 --channels=1 --latency-msec=60 --client-name=tetrascope",
    "aplay -q -t raw -f S16_LE -r 8000 -c 1 -B 80000",
    "play -q --buffer 640 -t raw -e signed -b 16 -L -r 8000 -c 1 -",
    "ffplay -nodisp -autoexit -loglevel error -fflags nobuffer -probesize 32 -f s16le -ar 8000 -i -",
];
/// A program that finds no device has ended by then.
const TRIAL: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(20);
const TICK_SAMPLES: usize = SAMPLE_RATE as usize / 50;
/// Blocks come a tenth of a second at a time, so a voice waits for so many ticks before it starts.
const WAITING_TICKS: u32 = 6;
/// Silence pushes the last sound through the program's buffer. Then it stops, so that no delay can build up there.
const TRAILING_TICKS: u32 = 50;

/// One party's sound: a duplex call has two.
pub(super) type VoiceId = Option<(u32, usize)>;

#[derive(Default)]
struct Voice {
    samples: VecDeque<i16>,
    ticks: u32,
}

#[derive(Default)]
struct Queue {
    voices: BTreeMap<VoiceId, Voice>,
    is_closed: bool,
}

#[derive(Clone, Default)]
struct SharedQueue(Arc<Mutex<Queue>>);

impl SharedQueue {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Player {
    queue: SharedQueue,
    child: Child,
    feeder: Option<JoinHandle<()>>,
}

impl Player {
    pub(super) fn start() -> Result<Self> {
        let mut failures = Vec::new();
        for line in PROGRAMS {
            let words: Vec<_> = line.split(' ').collect();
            let mut command = Command::new(words[0]);
            command.args(&words[1..]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
            // Ctrl-C is ours to deal with.
            #[cfg(unix)]
            std::os::unix::process::CommandExt::process_group(&mut command, 0);
            let Ok(mut child) = command.spawn() else { continue };
            let (Some(input), Some(mut complaints)) = (child.stdin.take(), child.stderr.take()) else { continue };
            thread::sleep(TRIAL);
            if child.try_wait()?.is_none() {
                let queue = SharedQueue::default();
                let fed = queue.clone();
                thread::Builder::new().spawn(move || std::io::copy(&mut complaints, &mut std::io::sink()))?;
                let feeder = Some(thread::Builder::new().spawn(move || feed(&fed, input))?);
                return Ok(Self { queue, child, feeder });
            }
            let mut said = String::new();
            let _ = complaints.take(4096).read_to_string(&mut said);
            failures.push(format!("{}: {}", words[0], said.lines().last().unwrap_or("it has ended")));
        }
        if failures.is_empty() {
            bail!(
                "there is no program to play sound; install pacat (pulseaudio-utils), aplay, SoX or ffplay, or write files with --audio"
            );
        }
        bail!("no sound device answers ({}); connect one, or write files with --audio", failures.join("; "))
    }

    /// Adds to a voice, whose oldest samples make room if more than `most` then wait.
    pub(super) fn add(&self, voice: VoiceId, sound: &[i16], most: usize) {
        let mut queue = self.queue.lock();
        if !queue.is_closed {
            let samples = &mut queue.voices.entry(voice).or_default().samples;
            samples.extend(sound);
            samples.drain(..samples.len().saturating_sub(most));
        }
    }

    pub(super) fn waiting_samples(&self) -> usize {
        self.queue.lock().voices.values().map(|voice| voice.samples.len()).max().unwrap_or(0)
    }

    /// Returns once no more than so many samples wait, or the user interrupts.
    pub(super) fn wait_until_at_most(&self, samples: usize) {
        while self.waiting_samples() > samples && !interrupt::is_requested() {
            thread::sleep(TICK);
        }
    }

    pub(super) fn clear(&self) {
        self.queue.lock().voices.clear();
    }
}

/// Mixes the voices into the program at the pace of the clock.
fn feed(queue: &SharedQueue, mut program: ChildStdin) {
    let (mut due, mut idle_ticks) = (Instant::now(), TRAILING_TICKS);
    loop {
        let (mut mixed, mut waiting) = ([0_i16; TICK_SAMPLES], queue.lock());
        if waiting.is_closed {
            return;
        }
        idle_ticks = if waiting.voices.is_empty() { idle_ticks.saturating_add(1) } else { 0 };
        waiting.voices.retain(|_, Voice { samples, ticks }| {
            *ticks = ticks.saturating_add(1);
            let count = if *ticks > WAITING_TICKS { samples.len().min(TICK_SAMPLES) } else { 0 };
            mixed.iter_mut().zip(samples.drain(..count)).for_each(|(sum, sample)| *sum = sum.saturating_add(sample));
            !samples.is_empty()
        });
        drop(waiting);
        if idle_ticks < TRAILING_TICKS && program.write_all(&Vec::from_iter(wav::bytes(&mixed))).is_err() {
            if !std::mem::replace(&mut *queue.lock(), Queue { is_closed: true, ..Queue::default() }).is_closed {
                terminal::warning("the sound device has gone; decoding goes on without sound");
            }
            return;
        }
        // After a stall, no more than a few ticks are made up for.
        due = (due + TICK).max(Instant::now().checked_sub(5 * TICK).unwrap_or(due));
        thread::sleep(due.saturating_duration_since(Instant::now()));
    }
}

/// Plays what waits to its end, unless the user has interrupted.
impl Drop for Player {
    fn drop(&mut self) {
        const MOST_DRAINING: Duration = Duration::from_secs(2);
        self.wait_until_at_most(0);
        self.queue.lock().is_closed = true;
        let began = Instant::now();
        while self.child.try_wait().is_ok_and(|status| status.is_none()) && began.elapsed() < MOST_DRAINING {
            thread::sleep(TICK);
        }
        let _ = (self.child.kill(), self.child.wait(), self.feeder.take().map(JoinHandle::join));
    }
}
