//! Registration and group attachment (TS 100 392-2 clauses 16.4 and 16.8).

use serde_json::{Value, json};
use tetrascope_dissect::{Algorithm, Bits, Key, transmit};

use super::Planner;
use crate::error::{Result, ensure};
use crate::file::{Attachment, Registration, RegistrationKind, Ssi};
use crate::tetra::blocks::merged;
use crate::tetra::security::Period;
use crate::tetra::timetable::Timeslot;

/// As many as one type 4 element holds.
const MOST_GROUPS: usize = 60;
const SELECTED: u8 = 4;
const BY_THE_USER: u8 = 2;

impl Planner<'_> {
    pub(super) fn registration(&mut self, at: i64, registration: &Registration) -> Result {
        let Registration { ssi, groups, reject, .. } = registration;
        check_count(groups.len())?;
        let kind = match registration.kind {
            RegistrationKind::Roaming => 0,
            RegistrationKind::Periodic => 2,
            RegistrationKind::Attach => 3,
            RegistrationKind::Detach => {
                ensure!(groups.is_empty() && reject.is_none(), "a detach has no groups and no answer; remove them");
                return self
                    .timetable
                    .request(at, Timeslot::MAIN, ssi.0, json!({"mm": {"pdu": "U-ITSI-DETACH"}}))
                    .map(drop);
            }
        };
        let with_groups =
            |mm: Value, name: &str, list: Value| merged(mm, json!({name: (!groups.is_empty()).then_some(list)}));
        let demand = with_groups(
            json!({"pdu": "U-LOCATION-UPDATE-DEMAND", "location_update_type": kind}),
            "group_identity_location_demand",
            json!({"group_identity_attach_detach_mode": 1, "group_identity_uplink": attaching(groups)}),
        );
        let answer = match reject {
            Some(cause) => json!({
                "pdu": "D-LOCATION-UPDATE-REJECT", "location_update_type": kind,
                "reject_cause": cause.number("mm.reject_cause", 5)?,
            }),
            None => with_groups(
                json!({"pdu": "D-LOCATION-UPDATE-ACCEPT", "location_update_accept_type": kind}),
                "group_identity_location_accept",
                json!({"group_identity_downlink": attached(groups)}),
            ),
        };
        match self.security.as_ref().and_then(|security| security.challenge(ssi.0, at)).filter(|_| reject.is_none()) {
            Some(challenge) => self.authenticate(at, ssi.0, [demand, answer], challenge),
            None => self.ask_and_answer(at, *ssi, demand, answer),
        }
    }

    /// A registration in clear, in which the network challenges and gives out the CCK (EN 300 392-7 clause 4.4.2).
    fn authenticate(
        &mut self,
        at: i64,
        radio: i64,
        [demand, accept]: [Value; 2],
        (bits, dck): ([Bits; 3], Key),
    ) -> Result {
        let (timetable, Some(security)) = (&mut *self.timetable, &mut self.security) else { return Ok(()) };
        let ([challenge, seed, response], Period { key: cck, version, .. }) =
            (bits.map(|bits| bits.to_string()), security.period(at));
        let ksg_number = Algorithm::ALL.iter().position(|&algorithm| algorithm == dck.algorithm);
        let ciphering =
            json!({"cipher_control": 1, "ciphering_parameters": {"ksg_number": ksg_number, "security_class": 1}});
        let information =
            json!({"cck_id": version, "sealed_cck": transmit::sealed_cck(cck, *version, &dck).to_string()});
        let result = json!({"authentication_downlink": {
            "authentication_result": 1, "ck_provision_flag": 1,
            "ck_provision_information": {"cck_provision_flag": 1, "cck_information": information},
        }});
        let challenge = json!({"pdu": "D-AUTHENTICATION-DEMAND", "random_challenge": challenge, "random_seed": seed});
        let response = json!({"pdu": "U-AUTHENTICATION-RESPONSE", "response_value": response});

        let heard = timetable.request(at, Timeslot::MAIN, radio, json!({"mm": merged(demand, ciphering)}))?;
        let challenged = timetable.tell(heard, Timeslot::MAIN, radio, json!({"mm": challenge}))?;
        let heard = timetable.request(challenged.next(), Timeslot::MAIN, radio, json!({"mm": response}))?;
        let accepted = timetable.tell(heard, Timeslot::MAIN, radio, json!({"mm": merged(accept, result)}))?;
        security.authenticated(radio, at..=accepted.slot, dck);
        Ok(())
    }

    pub(super) fn attachment(&mut self, at: i64, Attachment { ssi, attach, detach, .. }: &Attachment) -> Result {
        ensure!(attach.len() + detach.len() > 0, "the attachment names no group; add `attach` or `detach`");
        check_count(attach.len() + detach.len())?;
        let detaching = detach.iter().map(|group| {
            json!({
                "group_identity_attach_detach_type_identifier": 1, "group_identity_detachment_uplink": BY_THE_USER,
                "gssi": group.0,
            })
        });
        let changes: Vec<_> = attaching(attach).into_iter().chain(detaching).collect();
        let demand = json!({"pdu": "U-ATTACH-DETACH-GROUP-IDENTITY", "group_identity_uplink": changes});
        let answer = json!({"pdu": "D-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT", "group_identity_downlink": attached(attach)});
        self.ask_and_answer(at, *ssi, demand, answer)
    }

    fn ask_and_answer(&mut self, at: i64, radio: Ssi, demand: Value, answer: Value) -> Result {
        let heard = self.timetable.request(at, Timeslot::MAIN, radio.0, json!({"mm": demand}))?;
        self.timetable.tell(heard, Timeslot::MAIN, radio.0, json!({"mm": answer})).map(drop)
    }
}

fn check_count(groups: usize) -> Result {
    ensure!(groups <= MOST_GROUPS, "one PDU holds up to {MOST_GROUPS} groups; put the rest in an [[attachment]]");
    Ok(())
}

fn attaching(groups: &[Ssi]) -> Vec<Value> {
    groups.iter().map(|group| json!({"class_of_usage": SELECTED, "gssi": group.0})).collect()
}

fn attached(groups: &[Ssi]) -> Vec<Value> {
    let attachment = json!({"group_identity_attachment_lifetime": 1, "class_of_usage": SELECTED});
    groups.iter().map(|group| json!({"group_identity_attachment": attachment, "gssi": group.0})).collect()
}
