//! A live run whose caller holds it up, as a slow machine would.

use std::io::Write;
use std::net::TcpListener;
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use tetrascope_pipeline::{Error, Event, Options, Pipeline};

const RATE: u32 = 250_000;

/// An `rtl_tcp` server that sends silence at the pace of the clock.
fn server() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("rtltcp://{}", listener.local_addr().unwrap());
    spawn(move || {
        let ((mut client, _), began) = (listener.accept().unwrap(), Instant::now());
        let tenth = vec![128; 2 * RATE as usize / 10];
        (1..).try_for_each(|sent| {
            sleep((sent * Duration::from_millis(100)).saturating_sub(began.elapsed()));
            client.write_all(&tenth)
        })
    });
    url
}

#[test]
fn a_run_that_falls_behind_gives_up_passes_says_so_and_takes_them_up_again() {
    let mut options = Options::new(server());
    (options.capture.rate, options.capture.center_hz) = (Some(RATE.into()), Some(438_000_000));
    (options.duration, options.gauges) = (Some(90.0), true);
    let (mut notes, mut is_shown) = (Vec::<String>::new(), false);
    let has_said = |notes: &[String], words: &str| notes.iter().any(|note| note.contains(words));
    let observe = |event: Event| {
        match event {
            Event::Note(note) => notes.push(note.to_string()),
            Event::Gauged { gauges, .. } => {
                is_shown |= gauges.reception.into_iter().flatten().any(|finding| finding.code == "slow_machine");
            }
            Event::Progress { .. } if !has_said(&notes, "gives up the equaliser") => sleep(Duration::from_millis(500)),
            Event::Progress { .. } if has_said(&notes, "again") => options.stop.stop(),
            _ => {}
        }
        Ok::<_, Error>(())
    };
    let summary = Pipeline::open(&options).unwrap().run(observe).unwrap().summary;
    assert!(has_said(&notes, "gives up the equaliser") && has_said(&notes, "again") && is_shown, "{notes:?}");
    let finding = summary.reception.iter().find(|finding| finding.code == "slow_machine").unwrap();
    assert!(finding.figures["seconds"] >= 5.0 && summary.samples_dropped == 0, "{summary:?}");
}
