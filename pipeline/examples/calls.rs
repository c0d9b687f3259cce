//! Lists the calls in a recording: `cargo run --example calls samples/demo.sigmf-meta`

use tetrascope_pipeline::dissect::track::{Address, Record};
use tetrascope_pipeline::{Error, Event, Options, Pipeline};

fn main() -> Result<(), Error> {
    let options = Options::new(std::env::args_os().nth(1).unwrap_or("demo".into()));
    let party = |address: Option<Address>| address.map_or("?".to_owned(), |address| address.to_string());
    let ending = Pipeline::open(&options)?.run(|event| {
        let Event::Dissected { records, .. } = event else { return Ok::<_, Error>(()) };
        for record in records {
            if let Record::Call(call) = record {
                println!("{:8.3} s  {} calls {}", call.start, party(call.caller), party(call.called));
            }
        }
        Ok(())
    })?;
    ending.diagnosis.inspect(|why| eprintln!("{why}"));
    ending.error.map_or(Ok(()), Err)
}
