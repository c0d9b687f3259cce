//! The library by itself, as a program that embeds it uses it.

use std::net::UdpSocket;
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use tetrascope_pipeline::capture::{self, Format};
use tetrascope_pipeline::dissect::track::Record;
use tetrascope_pipeline::{Error, ErrorKind, Event, Options, Payload, Pipeline};

fn sample(name: &str) -> Options {
    Options::new(Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("samples").join(name))
}

#[test]
fn the_events_add_up_to_the_summary() -> Result<(), Error> {
    let mut options = sample("demo.sigmf-meta");
    (options.traffic, options.gauges) = (true, true);
    let pipeline = Pipeline::open(&options)?;
    let total_bytes = pipeline.description().total_bytes;
    let (mut pdu_count, mut speaking, mut ended, mut read, mut spectra) = (0, Vec::new(), Vec::new(), None, 0);
    let ending = pipeline.run(|event| {
        match event {
            Event::Dissected { pdus, records, .. } => {
                pdu_count += pdus.len() as u64;
                ended
                    .extend(records.iter().filter_map(|it| if let Record::Call(it) = it { Some(it.id) } else { None }));
            }
            Event::Traffic { call, payload: Payload::Speech { .. }, .. } => speaking.push(call.id),
            Event::Gauged { gauges, .. } => spectra += usize::from(gauges.spectrum.is_some()),
            Event::Progress { bytes_read, .. } => read = Some(bytes_read),
            _ => {}
        }
        Ok::<_, Error>(())
    })?;
    assert!(ending.error.is_none() && ending.diagnosis.is_none());
    assert!(pdu_count > 0 && spectra > 0 && !speaking.is_empty());
    assert_eq!(pdu_count, ending.summary.pdus.values().sum::<u64>());
    assert!(speaking.iter().all(|call| ended.contains(call)));
    assert_eq!(read, total_bytes);
    Ok(())
}

#[test]
fn a_handle_stops_a_feed_from_another_thread() {
    let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut options = Options::new(format!("udp://{address}"));
    options.capture.format = Some(Format::Bits);
    let (stop, (sender, events)) = (options.stop.clone(), mpsc::channel());
    let run = thread::spawn(move || Pipeline::open(&options)?.run(|_| Ok::<_, Error>(_ = sender.send(()))));
    // Opening waits for the first datagram.
    let feed = UdpSocket::bind("127.0.0.1:0").unwrap();
    assert!((0..600).any(|_| {
        feed.send_to(&[0; 510], address).unwrap();
        events.recv_timeout(Duration::from_millis(100)).is_ok()
    }));
    assert!(!run.is_finished());
    stop.stop();
    let ending = run.join().unwrap().unwrap();
    assert!(ending.error.is_none());
    assert!(ending.summary.duration > 0.0 && ending.diagnosis.is_some());
}

#[test]
fn a_file_that_is_stopped_ends_with_an_error_and_other_runs_go_on() -> Result<(), Error> {
    let (stopped, other) = (sample("tetrapol.bits"), sample("tetrapol.bits"));
    let pipelines = [Pipeline::open(&stopped)?, Pipeline::open(&other)?];
    stopped.stop.stop();
    let errors = pipelines.map(|pipeline| pipeline.run(|_| Ok::<_, Error>(())).unwrap().error.map(|it| it.kind()));
    assert_eq!(errors, [Some(ErrorKind::Stopped), None]);
    Ok(())
}

#[test]
fn errors_have_a_kind_and_name_the_input() {
    let missing = Pipeline::open(&sample("missing.bits")).err().unwrap();
    assert_eq!(missing.kind(), ErrorKind::Capture(capture::ErrorKind::Io(std::io::ErrorKind::NotFound)));
    assert!(missing.to_string().ends_with("missing.bits: no such file; check the path"), "{missing}");

    let mut options = sample("tetrapol.bits");
    options.capture.channels.push("+25k".parse().unwrap());
    let unusable = Pipeline::open(&options).err().unwrap();
    assert_eq!(unusable.kind(), ErrorKind::Unusable);
    assert!(unusable.to_string().contains("tetrapol.bits: holds one carrier"), "{unusable}");
    assert_eq!(Pipeline::open(&Options::default()).err().unwrap().kind(), ErrorKind::Unusable);
}

#[test]
fn the_observers_own_error_ends_the_run() {
    let mut calls = 0;
    let outcome = Pipeline::open(&sample("tetrapol.bits")).unwrap().run(|_| {
        calls += 1;
        Err::<(), Box<dyn std::error::Error>>("enough".into())
    });
    assert_eq!((outcome.err().unwrap().to_string(), calls), ("enough".to_owned(), 1));
}
