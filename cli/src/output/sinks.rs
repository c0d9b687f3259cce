//! The outputs that go elsewhere than the screen: `-w`, `--gsmtap` and `--mqtt`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use tetrascope_capture::Description;
use tetrascope_dissect::track::Record;
use tetrascope_dissect::{Block, Names, Pdu};
use tetrascope_pipeline::Summary;

use super::describer::Describer;
use super::gsmtap::GsmtapOutput;
use super::mqtt::{MqttArgs, MqttOutput};
use super::passed_over::PassedOver;
use super::pcap::{PcapOutput, is_pipe};
use super::spool;
use super::undecrypted::Undecrypted;
use crate::input::InputArgs;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct SinkArgs {
    /// Write the blocks for Wireshark: FILE.pcapng, FILE.pcap, or - for standard output; --traffic adds the traffic
    #[arg(short = 'w', long, value_name = "FILE")]
    write: Option<PathBuf>,
    /// Send the blocks as GSMTAP over UDP, as to 127.0.0.1:4729
    #[arg(long, value_name = "HOST:PORT")]
    gsmtap: Option<String>,
    /// Let -w and --gsmtap carry what --keys decrypts, for the plug-in to show; the blocks stay as on the air
    #[arg(long, requires = "keys")]
    write_decrypted: bool,
    #[command(flatten)]
    mqtt: MqttArgs,
}

impl SinkArgs {
    pub(crate) fn takes_stdout(&self) -> bool {
        self.write.as_ref().is_some_and(|path| path.as_os_str() == "-")
    }

    pub(crate) fn takes_blocks(&self) -> bool {
        self.write.is_some() || self.gsmtap.is_some()
    }

    pub(crate) fn has_file(&self) -> bool {
        self.write.as_deref().is_some_and(|path| !is_pipe(path))
    }

    pub(crate) fn open<'a>(&self, input: &InputArgs, names: &'a Names) -> Result<Sinks<'a>> {
        ensure!(
            input.rotation().limit.is_none() || input.has_recording() || (self.write.is_some() && !self.takes_stdout()),
            "--rotate has no file to rotate; add -w FILE or --record NAME"
        );
        let pcap = |path| PcapOutput::new(path, &input.paths(), input.rotation());
        Ok(Sinks {
            names,
            pcap: self.write.as_deref().map(pcap).transpose()?,
            gsmtap: self.gsmtap.as_deref().map(GsmtapOutput::new).transpose()?,
            describer: Describer::new(None),
            undecrypted: (input.has_keys() && !self.write_decrypted).then(|| Undecrypted::new(None)),
            passed_over: PassedOver::default(),
            is_selection: false,
            mqtt: MqttOutput::open(&self.mqtt, input.is_live())?,
        })
    }
}

pub(crate) struct Sinks<'a> {
    names: &'a Names,
    pcap: Option<PcapOutput>,
    gsmtap: Option<GsmtapOutput>,
    describer: Describer,
    undecrypted: Option<Undecrypted>,
    passed_over: PassedOver,
    /// Whether a filter has left out any block of this input.
    is_selection: bool,
    mqtt: Option<MqttOutput>,
}

impl Sinks<'_> {
    /// Starts on an input, whose capture is written `with_traffic` or without.
    pub(crate) fn begin(&mut self, input: &Description, with_traffic: bool) -> Result<()> {
        self.is_selection = false;
        self.gsmtap.iter_mut().for_each(|gsmtap| gsmtap.begin(input));
        self.undecrypted.iter_mut().for_each(|undecrypted| *undecrypted = Undecrypted::new(input.start));
        (self.passed_over, self.describer) = (PassedOver::default(), Describer::new(input.start));
        self.pcap.as_mut().map_or(Ok(()), |pcap| pcap.begin(input, with_traffic))
    }

    pub(crate) fn gap(&mut self, samples: u64) -> Result<()> {
        self.gsmtap.iter_mut().for_each(|gsmtap| gsmtap.gap(samples));
        self.pcap.as_mut().map_or(Ok(()), |pcap| pcap.gap(samples))
    }

    /// Takes every event, in order: the `pdus` that pass the filter, and whether the block `is_wanted` for them.
    pub(crate) fn take(&mut self, block: Option<&Block>, pdus: &[Pdu], is_wanted: bool) -> Result<()> {
        let names = self.names;
        pdus.iter().for_each(|pdu| self.publish("pdu", |json| pdu.write_json(names, json)));
        if self.pcap.is_none() && self.gsmtap.is_none() {
            return Ok(());
        }
        let on_the_air = self.undecrypted.as_mut().map(|undecrypted| undecrypted.take(block));
        let (block, pdus) = on_the_air.as_ref().map_or((block, pdus), |(block, pdus)| (block.as_ref(), pdus));
        let described = self.describer.describe(block, pdus, names);
        if !is_wanted {
            self.is_selection = true;
            // A later match may turn out to have begun in it.
            block.inspect(|block| self.passed_over.push(block, &described.in_block));
            return Ok(());
        }
        let fragments = block.map(|block| self.passed_over.take_fragments(block, pdus)).unwrap_or_default();
        if let Some((gsmtap, block)) = self.gsmtap.as_mut().zip(block) {
            fragments.iter().try_for_each(|(fragment, dissection)| gsmtap.take(fragment, dissection))?;
            gsmtap.take(block, &described.in_block)?;
        }
        self.pcap.as_mut().map_or(Ok(()), |pcap| pcap.write((block, described), &fragments, pdus, names))
    }

    /// Publishes the record that `write_json` writes, if there is a broker.
    pub(crate) fn publish(&mut self, record_type: &'static str, write_json: impl FnOnce(&mut Vec<u8>)) {
        if let Some(mqtt) = &mut self.mqtt {
            let mut json = Vec::new();
            write_json(&mut json);
            json.shrink_to_fit();
            mqtt.publish(record_type, json);
        }
    }

    pub(crate) fn records(&mut self, records: &[Record]) {
        let names = self.names;
        records.iter().for_each(|record| self.publish(record.record_type(), |json| record.write_json(names, json)));
    }

    /// Ends an input, and adds to its `summary` the records that were lost since it was made.
    pub(crate) fn summary(&mut self, summary: &mut Summary) -> Result<()> {
        let seconds = (!self.is_selection).then_some(summary.duration);
        self.pcap.as_mut().map_or(Ok(()), |pcap| pcap.end(seconds))?;
        self.mqtt.iter_mut().for_each(MqttOutput::settle);
        summary.records_dropped += spool::take_dropped();
        let written = serde_json::to_vec(summary)?;
        self.publish("summary", |json| *json = written);
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.pcap.as_mut().map_or(Ok(()), PcapOutput::flush)
    }

    /// Fails if the broker has not got every record.
    pub(crate) fn finish(self) -> Result<()> {
        self.mqtt.map_or(Ok(()), MqttOutput::finish)
    }
}
