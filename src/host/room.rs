//! Who is attached, who holds control, and which journal lines each of them may read.

use std::collections::VecDeque;
use std::sync::Arc;

use super::mailbox::Mailbox;
use super::protocol::{Attendee, ClientId, JOURNAL_LINES_KEPT, Message, Role};
use crate::record::Entry;
use crate::words::unknown;

/// `status` shows a few lines, and `send` none.
const LINES_FOR_A_CALLER: usize = 10;

#[derive(Clone)]
pub struct Member {
    pub attendee: Attendee,
    pub mailbox: Arc<Mailbox>,
    /// It stays, and so can hold control.
    pub console: bool,
    pub owns_run: bool,
}

impl Attendee {
    /// Such as `shift1 (#3)`.
    pub fn label(&self) -> String {
        format!("{} (#{})", self.user, self.id)
    }
}

/// The latest journal lines, as instructors read them and as everyone else does.
#[derive(Default)]
pub struct Backlog {
    all: VecDeque<Entry>,
    /// Numbered afresh, since a missing number would betray a hidden line.
    public: VecDeque<Entry>,
    public_count: u64,
}

impl Backlog {
    /// Returns the line as the public reads it.
    pub fn push(&mut self, entry: &mut Entry) -> Option<Entry> {
        entry.header = None;
        keep(&mut self.all, entry.clone());
        if entry.detail.hidden {
            return None;
        }
        self.public_count += 1;
        let public = Entry {
            seq: self.public_count,
            ..entry.clone()
        };
        keep(&mut self.public, public.clone());
        Some(public)
    }
}

fn keep(lines: &mut VecDeque<Entry>, entry: Entry) {
    if lines.len() == JOURNAL_LINES_KEPT {
        lines.pop_front();
    }
    lines.push_back(entry);
}

pub struct Room {
    pub members: Vec<Member>,
    pub control: Option<ClientId>,
    backlog: Backlog,
    secrets_are_out: bool,
}

impl Room {
    pub fn new(backlog: Backlog) -> Self {
        Self {
            members: Vec::new(),
            control: None,
            backlog,
            secrets_are_out: false,
        }
    }

    pub fn member(&self, id: ClientId) -> Option<&Member> {
        self.members.iter().find(|member| member.attendee.id == id)
    }

    pub fn in_control(&self) -> Option<&Attendee> {
        self.member(self.control?).map(|member| &member.attendee)
    }

    pub fn consoles(&self) -> impl Iterator<Item = &Attendee> + Clone {
        self.members
            .iter()
            .filter(|member| member.console)
            .map(|member| &member.attendee)
    }

    pub fn admit(&mut self, member: Member) {
        self.send_backlog(&member);
        self.members.push(member);
    }

    pub fn remove(&mut self, id: ClientId) -> Option<Member> {
        let place = self
            .members
            .iter()
            .position(|member| member.attendee.id == id)?;
        Some(self.members.remove(place))
    }

    /// Finds the console that `give` names, by user or by number.
    pub fn heir(&self, wanted: &str, giver: ClientId) -> Result<&Attendee, String> {
        let number = wanted.trim_start_matches('#').parse().ok();
        let others = self.consoles().filter(|console| console.id != giver);
        let named: Vec<_> = others
            .clone()
            .filter(|it| it.user == wanted || Some(it.id) == number)
            .collect();
        let able: Vec<_> = named
            .iter()
            .filter(|console| console.role > Role::Viewer)
            .collect();
        match (able.as_slice(), named.first()) {
            ([only], _) => Ok(only),
            ([], Some(viewer)) => Err(format!("{} is attached as a viewer", viewer.label())),
            ([], None) => Err(unknown(
                "console",
                wanted,
                others.map(|console| &console.user),
            )),
            (several, _) => {
                let numbers: Vec<_> = several
                    .iter()
                    .map(|console| format!("`give {}`", console.id))
                    .collect();
                Err(format!(
                    "{wanted} has several consoles; choose {}",
                    numbers.join(" or ")
                ))
            }
        }
    }

    fn reads_all(&self, member: &Member) -> bool {
        self.secrets_are_out || member.attendee.role == Role::Instructor
    }

    fn send_backlog(&self, member: &Member) {
        let lines = if self.reads_all(member) {
            &self.backlog.all
        } else {
            &self.backlog.public
        };
        let skipped = if member.console {
            0
        } else {
            lines.len().saturating_sub(LINES_FOR_A_CALLER)
        };
        let entries = lines.range(skipped..).cloned().collect();
        member.mailbox.post(Message::Journal {
            replace: true,
            entries,
        });
    }

    pub fn share(&mut self, mut entries: Vec<Entry>, secrets_are_out: bool) {
        let public: Vec<Entry> = entries
            .iter_mut()
            .filter_map(|entry| self.backlog.push(entry))
            .collect();
        let turned =
            std::mem::replace(&mut self.secrets_are_out, secrets_are_out) != secrets_are_out;
        for member in self.members.iter().filter(|member| member.console) {
            let lines = if self.reads_all(member) {
                &entries
            } else {
                &public
            };
            if turned {
                self.send_backlog(member);
            } else if !lines.is_empty() {
                member.mailbox.post(Message::Journal {
                    replace: false,
                    entries: lines.clone(),
                });
            }
        }
    }

    pub fn dismiss(&mut self, reason: &str, retry: bool) {
        for member in self.members.drain(..) {
            member.mailbox.dismiss(reason, retry);
        }
    }
}

impl Drop for Room {
    /// Only a panic leaves anybody in the room, and they must not go on seeing a live run.
    fn drop(&mut self) {
        self.dismiss("the host has failed", true);
    }
}
