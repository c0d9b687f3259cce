//! Tries keys on a message, and says when one of them has decrypted it.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::candidates::{Candidate, Question};
use super::cells::{Announcement, Cell, Cells, Moment, Numbering};
use super::evidence::{self, Acquaintances, Context, Verdict, WELL_FORMED};
use super::keyring::Keyring;
use super::rekeying::Radios;
use super::trust::{Fit, Standing};
use super::{KeyKind, key_stream};
use crate::Direction;
use crate::protocols::tetra::mac::{Address, Content, Gathered};
use crate::track::forget_oldest;

const MOST_FITS: usize = 16_384;
/// A radio that has been silent for so long may have been authenticated out of our hearing.
const FRESH_DCK_SECONDS: f64 = 60.0;
/// By then a SYNC has shown whether the slots were numbered rightly.
const UNOPPOSED_SECONDS: f64 = 1.2;

/// An encrypted message that is not yet settled.
pub(super) struct Message {
    pub(super) gathered: Gathered,
    pub(super) moment: Moment,
    pub(super) announced: Announcement,
    pub(super) trials: Vec<Trial>,
    /// What was known when keys were last looked for.
    pub(super) news: Option<u64>,
    /// When they first were.
    pub(super) first_tried: Option<f64>,
}

/// That one key is right. In class 2 it is so for a cell, and in class 3 for an address.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    key: u64,
    cell: u64,
    origin: i64,
    address: Option<Address>,
    is_odd: bool,
}

pub(super) struct Trial {
    pub(super) candidate: Candidate,
    pub(super) content: Content,
    pub(super) verdict: Verdict,
    claim: Claim,
    /// None if its fit can never vouch for it.
    number: Option<u64>,
}

pub(super) enum Ruling {
    /// By the trial at this place.
    Decrypted(usize),
    Pending,
    /// No key that has been tried can be right.
    Closed,
}

#[derive(Default)]
pub(super) struct Judge {
    pub(super) keyring: Keyring,
    pub(super) radios: Radios,
    pub(super) known: Acquaintances,
    fits: BTreeMap<Claim, Fit>,
    /// Whether a key that messages wait for has gained.
    pub(super) has_gained: bool,
}

impl Judge {
    pub(super) fn new(keyring: Keyring) -> Self {
        Self { keyring, ..Self::default() }
    }

    /// Tries the keys that have not been tried, until one is trusted and fits. `base` gives the slots their hyperframe.
    pub(super) fn try_keys(&mut self, message: &mut Message, base: i64, cells: &Cells) -> Option<()> {
        let Message { gathered, moment, announced, trials, .. } = message;
        let cell = cells.cells.get(&moment.cell)?;
        let (address, direction, time) = (cell.resolve(gathered.address), gathered.direction, gathered.time);
        let question = Question {
            cell,
            announced: *announced,
            address,
            direction,
            is_odd: moment.is_odd,
            time,
            known: &self.known,
        };
        let (candidates, first_new) = (question.candidates(&mut self.keyring), trials.len());
        let numberings = cells.numberings(cell, moment.carrier);
        'all: for candidate in candidates {
            for &Numbering { number, origin } in &numberings {
                let address = (candidate.key.kind != KeyKind::Sck).then_some(address);
                let claim =
                    Claim { key: candidate.key.id, cell: moment.cell, origin, address, is_odd: candidate.is_odd };
                if trials.iter().any(|trial| trial.claim == claim) {
                    continue;
                }
                let generator =
                    self.keyring.generator(&candidate.key, cell.location_area?, number, cell.code?.colour_code);
                let content =
                    gathered.read(|slot, range| generator.stream(key_stream::iv(base + slot, direction), range));
                let trial = self.weigh(candidate.clone(), content, claim, gathered, cell);
                if matches!(trial.verdict, Verdict::Fits(_)) && self.fits.get(&claim).is_some_and(Fit::is_trusted) {
                    // It is no fault of the other keys that this one was used.
                    trials.truncate(first_new);
                    trials.push(trial);
                    break 'all;
                }
                trials.push(trial);
            }
        }
        trials[first_new..].iter_mut().for_each(|trial| self.count(trial, gathered, cell));
        Some(())
    }

    /// The fit of a claim, brought up to date.
    fn fit(&mut self, claim: Claim, candidate: &Candidate, cell: &Cell, time: f64) -> &mut Fit {
        let is_dck = candidate.key.kind == KeyKind::Dck;
        let changes = if is_dck { self.radios.challenges_since(&candidate.key) } else { cell.key_changes };
        let Announcement { version, sck_number, .. } = cell.announcement;
        let is_named = version.is_some()
            && version == candidate.key.version
            && sck_number.is_none_or(|number| Some(number) == candidate.key.number);
        forget_oldest(&mut self.fits, MOST_FITS, |fit| fit.time);
        let fit = self
            .fits
            .entry(claim)
            .or_insert_with(|| Fit::new(cell.counter.steps, if is_dck { 0 } else { changes }, time));
        if !fit.is_trusted() && cell.origin == Some(claim.origin) {
            fit.lend(candidate.credit(cell, &self.known));
        }
        fit.follow(cell.counter.steps, changes, is_named);
        if is_dck && time - fit.time > FRESH_DCK_SECONDS {
            fit.doubt();
        }
        fit.time = fit.time.max(time);
        fit
    }

    fn weigh(
        &mut self,
        candidate: Candidate,
        mut content: Content,
        claim: Claim,
        gathered: &Gathered,
        cell: &Cell,
    ) -> Trial {
        let mut verdict = evidence::form(&content, candidate.is_for_a_group());
        if !gathered.is_complete || gathered.is_doubtful && !matches!(verdict, Verdict::Fits(_)) {
            content.keep_only_the_start();
            verdict = Verdict::Silent;
        }
        let fit = self.fit(claim, &candidate, cell, gathered.time);
        if let Verdict::Fits(weight @ WELL_FORMED..) = &mut verdict
            && !fit.is_trusted()
        {
            let claimed: SmallVec<_> = fit.claims.iter().copied().chain(candidate.ssi).collect();
            let context = Context { known: &self.known, claimed, cell: cell.code, main_carrier: cell.main_carrier };
            *weight += context.agreement(&content);
        }
        Trial { candidate, content, verdict, claim, number: None }
    }

    fn count(&mut self, trial: &mut Trial, gathered: &Gathered, cell: &Cell) {
        let Some(fit) = self.fits.get_mut(&trial.claim) else { return };
        // A PDU may be wrong in itself, but only where all else is known to be right.
        let is_known = || trial.candidate.ssi.is_some_and(|ssi| self.known.knows(cell.code, ssi));
        let may_be_right = trial.verdict != Verdict::Fails || fit.has_been_trusted() && is_known();
        let claims = evidence::mentions(&trial.content.tree).map(|(_, number)| number).chain(trial.candidate.ssi);
        let slot = 2 * gathered.pieces[0].slot + i64::from(gathered.direction == Direction::Uplink);
        trial.number = Some(fit.count(trial.verdict, slot, claims)).filter(|_| may_be_right);
        self.has_gained |=
            matches!(trial.verdict, Verdict::Fits(_)) && fit.is_trusted() && std::mem::take(&mut fit.is_awaited);
    }

    pub(super) fn rule(&mut self, message: &Message, cell: &Cell, now: f64) -> Ruling {
        let (time, mut ruling) = (message.gathered.time, Ruling::Closed);
        for (index, Trial { candidate, content, verdict, claim, number }) in message.trials.iter().enumerate() {
            let Some(number) = *number else { continue };
            let fit = self.fit(*claim, candidate, cell, time);
            match fit.standing(number, *verdict) {
                Standing::Void => continue,
                Standing::Unopposed if now - time >= UNOPPOSED_SECONDS => {}
                Standing::Proven => fit.carries_packet_data |= evidence::is_packet_data(&content.tree),
                Standing::Open | Standing::Unopposed => {
                    (fit.is_awaited, ruling) = (true, Ruling::Pending);
                    continue;
                }
            }
            return Ruling::Decrypted(index);
        }
        ruling
    }

    /// Takes note that `trial` has decrypted its message, and tells whether that says something new of `cell`.
    pub(super) fn accept(&mut self, Trial { candidate, claim, .. }: &Trial, cell: &mut Cell) -> bool {
        let Candidate { key, identity_key, .. } = candidate;
        self.keyring.tally(key).decrypted += 1;
        key.prove();
        if let Some(cck) = identity_key {
            // Its own algorithm has not been tried.
            cck.confirm();
            self.keyring.tally(cck).decrypted += u64::from(cck.line != key.line);
        }
        if !cell.algorithms.contains(&key.algorithm) {
            cell.algorithms.push(key.algorithm);
        }
        cell.origin.replace(claim.origin).is_none()
    }

    /// Takes note that `message` stays encrypted.
    pub(super) fn dismiss(&mut self, message: &Message) {
        let mut lines = SmallVec::<[_; 4]>::new();
        for Trial { candidate, .. } in &message.trials {
            if !lines.contains(&candidate.key.line) {
                lines.push(candidate.key.line);
                let mut own = message.trials.iter().filter(|trial| trial.candidate.key.line == candidate.key.line);
                // Nothing says that this DCK's radio was meant.
                let is_blind = candidate.key.kind == KeyKind::Dck && candidate.identity_key.is_none();
                let tally = self.keyring.tally(&candidate.key);
                tally.undecrypted += 1;
                tally.refuted += u64::from(
                    own.all(|trial| trial.verdict == Verdict::Fails) && !(is_blind && candidate.key.since.is_some()),
                );
            }
        }
    }
}
