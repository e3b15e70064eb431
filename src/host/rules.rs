//! Who may do what.

use anyhow::{Result, bail};
use nix::unistd::{Gid, Group, Uid, User};

use super::protocol::Role;
use crate::engine::{Command, Mode};
use crate::words::printable;

/// The least role that may give a command, unless the kind of run says otherwise.
pub fn usual_role(command: &Command) -> Role {
    use Command::*;
    match command {
        Quit => Role::Viewer,
        Scheme { .. }
        | Mode { .. }
        | Setpoint { .. }
        | Output { .. }
        | Tune { .. }
        | Acknowledge(_)
        | Shelve { .. }
        | Unshelve(_)
        | Reset(_)
        | Note(_)
        | Pause
        | Resume
        | Speed(_)
        | Take
        | Release
        | Give(_)
        | Hint
        | Diagnose(_)
        | Retry => Role::Operator,
        Disturb { .. } | Fault(_) | Clear(_) | Snapshot(_) | Restore(_) | Back(_) | Stop => {
            Role::Instructor
        }
    }
}

/// An instructor steers time and faults whoever is operating, but needs control to operate.
pub(super) fn needs_control(command: &Command, role: Role) -> bool {
    use Command::*;
    match command {
        Note(_) | Take | Release | Give(_) | Stop | Quit => false,
        Pause | Resume | Speed(_) | Retry => role < Role::Instructor,
        _ => usual_role(command) == Role::Operator || role < Role::Instructor,
    }
}

/// These make a run safe, so they act even when they cannot be recorded.
pub(super) fn acts_unrecorded(command: &Command) -> bool {
    matches!(
        command,
        Command::Pause
            | Command::Stop
            | Command::Mode {
                mode: Mode::Man,
                ..
            }
    )
}

/// Commands that the host carries out itself. A session only has to let them pass.
pub fn is_the_hosts(command: &Command) -> bool {
    use Command::*;
    matches!(
        command,
        Pause | Resume | Speed(_) | Take | Release | Give(_) | Stop | Quit
    )
}

pub(super) fn steers_time(command: &Command) -> bool {
    use Command::*;
    matches!(
        command,
        Pause | Resume | Speed(_) | Snapshot(_) | Restore(_) | Back(_)
    )
}

/// A process at the other end of the socket, as the kernel names it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Peer {
    pub uid: Uid,
    pub gid: Gid,
}

impl Peer {
    pub fn this_process() -> Self {
        Self {
            uid: Uid::effective(),
            gid: Gid::effective(),
        }
    }

    fn account(&self) -> Option<User> {
        User::from_uid(self.uid).ok().flatten()
    }

    pub fn user_name(&self) -> String {
        self.account()
            .map_or_else(|| format!("uid{}", self.uid), |account| account.name)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Grantee {
    User(Uid),
    Group(Gid),
}

impl Grantee {
    /// Reads `USER` or `@GROUP`, each a name or a number.
    pub fn parse(text: &str) -> Result<Self> {
        if let Some(group) = text.strip_prefix('@') {
            let named = Group::from_name(group)
                .ok()
                .flatten()
                .map(|group| group.gid);
            match named.or(group.parse().ok().map(Gid::from_raw)) {
                Some(gid) => return Ok(Self::Group(gid)),
                None => bail!("this machine has no group `{}`", printable(group)),
            }
        }
        let named = User::from_name(text).ok().flatten().map(|user| user.uid);
        match named.or(text.parse().ok().map(Uid::from_raw)) {
            Some(uid) => Ok(Self::User(uid)),
            None => bail!(
                "this machine has no user `{}`; write a group as @GROUP",
                printable(text)
            ),
        }
    }

    /// Members are looked up at each connection, so a change needs no restart.
    fn covers(&self, peer: &Peer) -> bool {
        match *self {
            Self::User(uid) => uid == peer.uid,
            Self::Group(gid) if gid == peer.gid => true,
            Self::Group(gid) => peer.account().is_some_and(|account| {
                let group = Group::from_gid(gid).ok().flatten();
                account.gid == gid || group.is_some_and(|group| group.mem.contains(&account.name))
            }),
        }
    }
}

/// The users that a run is shared with. Its owner and root are always instructors.
#[derive(Debug, Clone, Default)]
pub struct Access {
    pub grants: Vec<(Grantee, Role)>,
}

impl Access {
    pub fn is_shared(&self) -> bool {
        !self.grants.is_empty()
    }

    pub fn role_of(&self, peer: &Peer) -> Option<Role> {
        if peer.uid == Uid::effective() || peer.uid.is_root() {
            return Some(Role::Instructor);
        }
        let granted = self
            .grants
            .iter()
            .filter(|(grantee, _)| grantee.covers(peer));
        granted.map(|(_, role)| *role).max()
    }
}
