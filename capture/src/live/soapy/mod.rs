//! `soapy:`: any receiver that has a SoapySDR module.

mod channel;

use std::path::Path;
use std::time::{Duration, Instant};

use num_complex::Complex32;
use soapysdr::{Args, ErrorCode, RxStream};

use self::channel::Channel;
use super::queue::{self, Feeder, TICK};
use super::waiting::Waiting;
use super::{Device, Starter, tuning};
use crate::Options;
use crate::error::{Error, Result, one_line};

const READ_SAMPLES: usize = 1 << 16;
/// Most modules only time out when their device is unplugged, so one that is silent for this long is opened again.
const STALL: Duration = Duration::from_secs(3);

pub(super) fn list() -> Result<Vec<Device>> {
    let found = soapysdr::enumerate("").map_err(refusal("cannot list receivers", "check SoapySDR's modules"))?;
    let describe = |args: &Args| {
        let naming = ["driver", "serial", "remote", "uri"].map(|key| Some(format!("{key}={}", args.get(key)?)));
        let naming: Vec<_> = naming.into_iter().flatten().collect();
        let label = one_line(args.get("label").unwrap_or_default());
        Device { address: one_line(&format!("soapy:{}", naming.join(","))), label }
    };
    Ok(found.iter().map(describe).collect())
}

fn refusal(what: impl AsRef<str>, remedy: &str) -> impl FnOnce(soapysdr::Error) -> Error {
    move |error| Error::invalid(format!("{} ({}); {remedy}", what.as_ref(), error.message.trim()))
}

pub(super) fn prepare(name: &str, arguments: &str, options: &Options) -> Result<Starter> {
    let start = prepare_channels([Channel::parse(name, arguments, options)?])?;
    Ok(Box::new(move || start().map(|[waiting]| waiting)))
}

/// Starts two channels as one stream, if they are of one device.
pub(super) fn start_channels(
    paths: [&Path; 2],
    arguments: [&str; 2],
    options: [&Options; 2],
) -> Result<Option<[Waiting; 2]>> {
    let name = paths.map(Path::to_string_lossy);
    let parse = |at: usize| Channel::parse(&name[at], arguments[at], options[at]).map_err(|e| e.about(&name[at]));
    let channels = [parse(0)?, parse(1)?];
    if channels[0].device != channels[1].device {
        return Ok(None);
    }
    if channels[0].index == channels[1].index {
        return Err(Error::invalid("is the downlink's source too; add channel=1, or another serial=").about(&name[1]));
    }
    prepare_channels(channels).map_err(|error| error.about(&name[0]))?().map(Some)
}

/// Opens the device, and gives its stream and each channel's options as the device has taken them.
fn open<const N: usize>(channels: &[Channel; N], rate: Option<f64>) -> Result<(RxStream<Complex32>, Vec<Options>)> {
    let remedy = "plug it in, install its module (Debian: soapysdr-module-all), and see tetrascope devices";
    let arguments: Args = channels[0].device.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
    let device = soapysdr::Device::new(arguments).map_err(refusal("cannot be opened", remedy))?;
    let mut settled: Vec<Options> = Vec::new();
    for channel in channels {
        settled.push(channel.set_up(&device, settled.first().map_or(rate, |first| first.rate))?);
    }
    let remedy = match N {
        1 => "choose a frequency in its range",
        _ => "its channels share an oscillator, so use a second device, or one channel with a rate that covers both",
    };
    channels.iter().zip(&settled).try_for_each(|(channel, options)| channel.check_tuning(&device, options, remedy))?;
    let stream = device.rx_stream::<Complex32>(&channels.each_ref().map(|channel| channel.index));
    Ok((stream.map_err(refusal("cannot stream", "check that no other program is using it"))?, settled))
}

fn prepare_channels<const N: usize>(channels: [Channel; N]) -> Result<impl FnOnce() -> Result<[Waiting; N]> + use<N>> {
    let (mut stream, settled) = open(&channels, None)?;
    let (names, rate) = (channels.each_ref().map(|channel| channel.name.clone()), settled[0].rate.unwrap_or_default());
    Ok(move || {
        let readers = queue::spawn(Some(rate * size_of::<Complex32>() as f64), move |feeders| {
            stream.activate(None).map_err(refusal("cannot start", "check that no other program is using it"))?;
            run(stream, &channels, rate, feeders)
        })?;
        let mut at = 0;
        Ok(readers.map(|reader| {
            let (name, options) = (&names[at], &settled[at]);
            at += 1;
            Waiting::receiver(name, reader, options.clone(), vec![tuning::describe(name, options)])
        }))
    })
}

fn run<const N: usize>(
    first: RxStream<Complex32>,
    channels: &[Channel; N],
    rate: f64,
    feeders: &mut [Feeder; N],
) -> Result<()> {
    let reopen = || {
        let (mut stream, settled) = open(channels, Some(rate)).ok()?;
        (settled[0].rate == Some(rate) && stream.activate(None).is_ok()).then_some(stream)
    };
    let mut next = Some(first);
    while let Some(stream) = next {
        receive(stream, rate, feeders)?;
        if feeders.iter().all(Feeder::is_stopped) {
            break;
        }
        for (feeder, channel) in feeders.iter().zip(channels) {
            feeder.lose_source(format!(
                "{} has given no samples for {} s; reopening it",
                channel.name,
                STALL.as_secs()
            ));
        }
        next = feeders[0].retry(reopen);
    }
    Ok(())
}

/// Reads until told to stop or the device falls silent, and closes it.
fn receive<const N: usize>(mut stream: RxStream<Complex32>, rate: f64, feeders: &mut [Feeder; N]) -> Result<()> {
    let mut buffers = [(); N].map(|()| vec![Complex32::ZERO; READ_SAMPLES]);
    // Of the last read: when it returned, the device's time of its first sample, and its length.
    let (mut returned, mut stamp, mut length) = (Instant::now(), 0, 0);
    let mut has_overrun = false;
    // Reads in a row that gave nothing. Time alone would not do: this program may have been held up.
    let mut in_vain = 0_u64;
    while !feeders.iter().all(Feeder::is_stopped) {
        let count = match stream.read(&mut buffers.each_mut().map(Vec::as_mut_slice), TICK.as_micros() as i64) {
            Ok(count) => count.min(READ_SAMPLES),
            Err(error) if error.code == ErrorCode::Timeout => 0,
            Err(error) if matches!(error.code, ErrorCode::Overflow | ErrorCode::Corruption) => {
                has_overrun = true;
                continue;
            }
            Err(error) => return Err(refusal("has stopped", "check its cable and its power")(error)),
        };
        in_vain = if count == 0 { in_vain + 1 } else { 0 };
        match in_vain {
            0 => {}
            // A device may be slow to start.
            10.. if returned.elapsed() > if length > 0 { STALL } else { 3 * STALL } => break,
            _ => continue,
        }
        if std::mem::take(&mut has_overrun) {
            // Without time stamps, the length of an overrun can only be estimated.
            let lost = match stream.time_ns().saturating_sub(stamp) {
                nanoseconds @ 1.. => (nanoseconds as f64 * 1e-9 * rate).round() - length as f64,
                _ => (returned.elapsed().as_secs_f64() * rate).max(length as f64),
            };
            let bytes = (lost as u64).clamp(1, u32::MAX.into()) * size_of::<Complex32>() as u64;
            feeders.iter_mut().for_each(|feeder| feeder.lose(bytes, 1));
        }
        for (feeder, buffer) in feeders.iter_mut().zip(&buffers) {
            feeder.push(bytemuck::cast_slice(&buffer[..count]), None);
        }
        (returned, stamp, length) = (Instant::now(), stream.time_ns(), count);
    }
    Ok(())
}
