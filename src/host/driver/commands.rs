//! A command's way through the host: who sent it, a trial on a copy, the journal, then the run.

use super::Driver;
use crate::engine::Command;
use crate::engine::command::LONGEST_COMMAND_BYTES;
use crate::host::course::{Course, Harvest};
use crate::host::protocol::{Attendee, ClientId, Reply, RequestId, Role};
use crate::host::room::Member;
use crate::host::rules;
use crate::host::session::Actor;
use crate::record::{Detail, Entry, Kind, Outcome, RunMode};
use crate::words::{clock, printable};

/// A command that was tried on a copy, with all that it would change.
struct Trial {
    course: Course,
    control: Option<ClientId>,
    harvest: Harvest,
    answer: String,
}

impl Driver {
    pub(super) fn obey(&mut self, member: &Member, id: RequestId, line: &str) {
        if self.stopping.is_some() {
            return member
                .mailbox
                .reply(id, Reply::Refused("the run has been stopped".to_owned()));
        }
        let parsed = line.parse().map(|command| match command {
            Command::Quit if member.owns_run => Command::Stop,
            other => other,
        });
        let tried = parsed.as_ref().map_err(String::clone).and_then(|command| {
            let trial = self.try_out(member, command)?;
            self.commit(trial, command)
        });
        let reply = match tried {
            Ok(_) if parsed == Ok(Command::Stop) => {
                let reason = format!("stopped by {}", member.attendee.user);
                return self.begin_to_stop(reason, Some((member.clone(), id)));
            }
            Ok(answer) => Reply::Accepted(answer),
            Err(reason) => {
                self.note_refusal(member, line, parsed.ok(), &reason);
                Reply::Refused(reason)
            }
        };
        // The state goes first, so that whoever has the reply also sees its effect.
        self.publish();
        member.mailbox.reply(id, reply);
    }

    fn try_out(&self, member: &Member, command: &Command) -> Result<Trial, String> {
        self.check_role(member, command)?;
        let control = self.control_after(member, command)?;
        let actor = Actor {
            role: member.attendee.role,
            covert: self.is_covert(member, Some(command)),
        };
        let mut course = self.run.course.clone();
        let mut detail = course.apply(command, actor)?;
        let mut harvest = Harvest::default();
        let holder = |id: Option<ClientId>| {
            let holder = id.and_then(|id| self.run.room.member(id));
            Some(holder.map_or("nobody".to_owned(), |holder| holder.attendee.label()))
        };
        if matches!(command, Command::Take | Command::Release | Command::Give(_)) {
            (detail.old, detail.new) = (holder(self.run.room.control), holder(control));
        } else if control != self.run.room.control {
            let taken = Detail {
                old: holder(None),
                new: holder(control),
                ..Detail::text("took control")
            };
            harvest
                .entries
                .push(self.entry_by(member, Kind::Host, taken));
        }
        let hidden = detail.hidden;
        let entry = Entry {
            outcome: Some(Outcome::Accepted),
            ..self.entry_by(member, Kind::Command, detail)
        };
        let answer = entry.summary();
        harvest.entries.push(entry);
        if hidden && course.position.timeline != self.run.course.position.timeline {
            let text = format!("moved the run to {}", clock(course.session.time_s()));
            harvest
                .entries
                .push(self.entry_by(member, Kind::Host, Detail::text(text)));
        }
        course.settle(&mut harvest);
        Ok(Trial {
            course,
            control,
            harvest,
            answer,
        })
    }

    fn commit(&mut self, mut trial: Trial, command: &Command) -> Result<String, String> {
        let scribe = &mut self.run.scribe;
        match scribe.insist(&mut trial.harvest.entries) {
            Ok(()) => trial.harvest.entries.clear(),
            Err(_) if *command == Command::Stop => {}
            Err(trouble) if rules::acts_unrecorded(command) && scribe.has_room_for_a_command() => {
                trial.answer += &format!("; not yet recorded, as {trouble}");
            }
            Err(trouble) => {
                return Err(format!(
                    "it cannot be recorded, as {trouble}; only pause, manual and stop act now"
                ));
            }
        }
        (self.run.course, self.run.room.control) = (trial.course, trial.control);
        self.record(trial.harvest);
        Ok(trial.answer)
    }

    fn note_refusal(
        &mut self,
        member: &Member,
        line: &str,
        command: Option<Command>,
        reason: &str,
    ) {
        let line = &line[..line.floor_char_boundary(LONGEST_COMMAND_BYTES)];
        let twin_signal = command
            .as_ref()
            .and_then(|command| self.run.course.session.subject_of(command));
        let detail = Detail {
            signal: twin_signal,
            reason: Some(reason.to_owned()),
            hidden: self.is_covert(member, command.as_ref()),
            ..Detail::text(printable(line.trim()))
        };
        let entry = self.entry_by(member, Kind::Command, detail);
        self.remark(Entry {
            outcome: Some(Outcome::Refused),
            ..entry
        });
    }

    fn check_role(&self, member: &Member, command: &Command) -> Result<(), String> {
        let (role, needed) = (member.attendee.role, self.run.course.session.needs(command));
        if *command == Command::Quit {
            Err("`quit` only leaves a console; `stop` ends the run".to_owned())
        } else if role < needed && !(member.owns_run && *command == Command::Stop) {
            Err(format!(
                "that needs the {} role, and you are attached as {}",
                needed.name(),
                role.name()
            ))
        } else if self.run.header.setup.live && rules::steers_time(command) {
            Err("this run follows a live plant, whose time cannot be changed".to_owned())
        } else {
            Ok(())
        }
    }

    /// Who would hold control after the command, or why the sender may not give it.
    fn control_after(
        &self,
        member: &Member,
        command: &Command,
    ) -> Result<Option<ClientId>, String> {
        let (room, sender) = (&self.run.room, &member.attendee);
        let other = room.in_control().filter(|holder| holder.id != sender.id);
        let instructor = sender.role == Role::Instructor;
        match (command, other) {
            (Command::Take, _) if !member.console => {
                Err("only an attached console can hold control; `release` frees it".to_owned())
            }
            (Command::Take | Command::Release | Command::Give(_), Some(holder)) if !instructor => {
                Err(held_by(holder, member))
            }
            (Command::Take, _) => Ok(Some(sender.id)),
            (Command::Release, _) if room.control.is_none() => {
                Err("nobody holds control".to_owned())
            }
            (Command::Release, _) => Ok(None),
            (Command::Give(user), _) => Ok(Some(room.heir(user, sender.id)?.id)),
            _ if !rules::needs_control(command, sender.role) => Ok(room.control),
            (_, Some(holder)) => Err(held_by(holder, member)),
            (_, None) => Ok(member.console.then_some(sender.id)),
        }
    }

    /// Whether only instructors may learn of a command. One that cannot be read might be a fault.
    fn is_covert(&self, member: &Member, command: Option<&Command>) -> bool {
        use Command::*;
        let drill = self.run.header.setup.mode == RunMode::Drill;
        let holder = self.run.room.control;
        let operating = holder.map_or(member.owns_run, |holder| holder == member.attendee.id);
        member.attendee.role == Role::Instructor
            && match command {
                None | Some(Fault(_) | Clear(_)) => drill || !operating,
                Some(Disturb { .. } | Snapshot(_) | Restore(_)) => drill,
                Some(_) => false,
            }
    }
}

fn held_by(holder: &Attendee, sender: &Member) -> String {
    let way = match (sender.attendee.role, sender.console) {
        (Role::Instructor, true) => "`take` takes it".to_owned(),
        (Role::Instructor, false) => "`release` frees it".to_owned(),
        (_, true) => format!("ask them to `give {}`", sender.attendee.id),
        (_, false) => "ask them to `release` it".to_owned(),
    };
    format!("{} holds control; {way}", holder.label())
}
