//! `rtltcp://`: a client of `rtl_tcp`, which sends unsigned 8-bit IQ and takes five-byte commands.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::queue::{self, Feeder, TICK};
use super::waiting::Waiting;
use super::{Gain, Starter, address, tuning};
use crate::error::{Error, Result};
use crate::{Format, Note, Options};

const DEFAULT_PORT: u16 = 1234;
/// The greeting is this, the tuner's type and its number of gains.
const MAGIC: &[u8] = b"RTL0";
const GREETING_BYTES: usize = 12;
const SET_FREQUENCY: u8 = 1;
const SET_RATE: u8 = 2;
const SET_MANUAL_GAIN: u8 = 3;
const SET_GAIN: u8 = 4;
const SET_PPM: u8 = 5;

/// The rates that an RTL2832U can be set to, and those that are chosen.
const POSSIBLE_RATES: [RangeInclusive<f64>; 2] = [225_001.0..=300e3, 900_001.0..=3.2e6];
const SOUND_RATES: [f64; 3] = [1.024e6, 2.048e6, 2.4e6];
const SAMPLE_BYTES: usize = 2;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// A connection that has been silent for this long is taken for dead.
const STALL: Duration = Duration::from_secs(5);

pub(super) fn prepare(name: &str, server: &str, options: &Options) -> Result<Starter> {
    if let Some(format) = options.format.filter(|&format| format != Format::Cu8) {
        return Err(Error::invalid(format!("rtl_tcp sends cu8, not {format}; leave --format out")));
    }
    let options = Options { format: Some(Format::Cu8), ..tuning::settle(options, &SOUND_RATES)? };
    let rate = options.rate.unwrap_or_default();
    let mut notes = vec![tuning::describe(name, &options)];
    if !POSSIBLE_RATES.iter().any(|rates| rates.contains(&rate)) {
        let text = format!("an RTL-SDR cannot sample at {rate} S/s; if this is one, give 226k to 300k or 901k to 3.2M");
        notes.push(Note::Warning(text));
    }
    let client = Client { servers: address::resolve(server, DEFAULT_PORT)?, commands: commands(&options)? };
    let name = name.to_owned();
    Ok(Box::new(move || {
        let remedy = "start rtl_tcp there (with -a 0.0.0.0 on another machine), and check the port";
        let stream = client.connect().map_err(|error| Error::system(&error, "cannot connect", remedy).about(&name))?;
        let [reader] = queue::spawn(Some(rate * SAMPLE_BYTES as f64), move |[feeder]| {
            client.run(stream, feeder);
            Ok(())
        })?;
        Ok(Waiting::receiver(&name, reader, options, notes))
    }))
}

fn commands(options: &Options) -> Result<Vec<u8>> {
    let too_high = |_| Error::invalid("rtl_tcp cannot tune above 4.29 GHz; check the frequency");
    let center = options.center_hz.map(u32::try_from).transpose().map_err(too_high)?;
    let signed = |value: f64| (value.round() as i32).cast_unsigned();
    let gain = if let Gain::Decibels(gain) = options.gain { Some(signed(gain * 10.0)) } else { None };
    let settings = [
        (SET_RATE, options.rate.map(signed)),
        (SET_PPM, options.ppm.map(signed)),
        (SET_FREQUENCY, center),
        (SET_MANUAL_GAIN, Some(gain.is_some().into())),
        (SET_GAIN, gain),
    ];
    let given = settings.into_iter().filter_map(|(command, value)| Some((command, value?.to_be_bytes())));
    Ok(given.flat_map(|(command, [a, b, c, d])| [command, a, b, c, d]).collect())
}

struct Client {
    servers: Vec<SocketAddr>,
    commands: Vec<u8>,
}

impl Client {
    fn connect(&self) -> io::Result<TcpStream> {
        let mut outcome = Err(io::ErrorKind::NotFound.into());
        for server in &self.servers {
            outcome = outcome.or_else(|_| TcpStream::connect_timeout(server, CONNECT_TIMEOUT));
        }
        let mut stream = outcome?;
        stream.set_read_timeout(Some(TICK))?;
        stream.write_all(&self.commands)?;
        Ok(stream)
    }

    fn run(&self, first: TcpStream, feeder: &mut Feeder) {
        let mut connection = Some(first);
        while let Some(cause) = connection.and_then(|stream| receive(stream, feeder)) {
            feeder.lose_source(format!("the connection to rtl_tcp is lost ({cause}); reconnecting"));
            connection = feeder.retry(|| self.connect().ok());
        }
    }
}

/// Reads until told to stop, or until the connection fails. Then it says why.
fn receive(mut stream: TcpStream, feeder: &mut Feeder) -> Option<String> {
    let (mut buffer, mut filled) = (vec![0; 64 << 10], 0);
    let (mut last, mut has_samples) = (Instant::now(), false);
    while !feeder.is_stopped() {
        match stream.read(&mut buffer[filled..]) {
            Ok(0) => return Some("closed by the server".to_owned()),
            Ok(count) => filled += count,
            Err(error) if !super::udp::is_pause(&error) => return Some(error.kind().to_string()),
            Err(_) if last.elapsed() > STALL => return Some(format!("silent for {} s", STALL.as_secs())),
            Err(_) => continue,
        }
        if !has_samples && filled < GREETING_BYTES + SAMPLE_BYTES {
            continue;
        }
        // Some servers send no greeting.
        let first = if !has_samples && buffer.starts_with(MAGIC) { GREETING_BYTES } else { 0 };
        let whole = filled - filled % SAMPLE_BYTES;
        feeder.push(&buffer[first..whole], None);
        buffer.copy_within(whole..filled, 0);
        (filled, last, has_samples) = (filled - whole, Instant::now(), true);
    }
    None
}
