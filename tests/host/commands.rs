//! `serve`, `status` and `send`, from a shell.

use std::os::unix::fs::PermissionsExt;

use nix::sys::signal::Signal;
use serde_json::Value;
use stoker::record::Kind;

use crate::sandbox::{Sandbox, TWIN};

/// Stops a detached host even if the test fails.
struct Detached<'a>(&'a Sandbox);

impl Drop for Detached<'_> {
    fn drop(&mut self) {
        self.0.stoker("send line1 stop");
    }
}

#[test]
fn a_detached_run_takes_commands_until_it_is_stopped() {
    let sandbox = Sandbox::new();
    let _guard = Detached(&sandbox);
    let said = sandbox
        .stoker(&format!("serve {TWIN} --name line1 --detach --speed 100"))
        .ok();
    assert!(said.contains("line1 is running"));
    assert_eq!(
        sandbox.socket().metadata().unwrap().permissions().mode() & 0o777,
        0o600
    );

    assert!(
        sandbox
            .stoker("send line1 scheme decoupling")
            .ok()
            .contains("legacy → decoupling")
    );
    assert!(sandbox.journal_text().contains("scheme decoupling"));
    sandbox.stoker("send line1 op fuel 50").fails(1, "refused");
    sandbox.stoker("send line1 sp stem 40").fails(1, "steam");
    sandbox
        .stoker("send line1 shceme legacy")
        .fails(2, "did you mean `scheme`");
    sandbox
        .stoker("send line1 quit")
        .fails(1, "`stop` ends the run");
    sandbox.stoker("send lien1 pause").fails(2, "line1");

    let status: Value = serde_json::from_str(&sandbox.stoker("status line1 --json").ok()).unwrap();
    assert_eq!(
        (&status["scheme"], &status["speed"]),
        (&"decoupling".into(), &100.0.into())
    );
    assert_eq!(status["loops"][0]["name"], "steam");
    let screen = sandbox.stoker("status line1").ok();
    assert!(
        screen.lines().count() <= 24 && screen.contains("steam"),
        "{screen}"
    );
    assert!(sandbox.stoker("status").ok().contains("line1"));

    sandbox.stoker("send line1 stop").ok();
    assert_eq!(sandbox.entries().last().unwrap().kind, Kind::Stop);
    assert_eq!(sandbox.stoker("status --json").ok().trim(), "[]");
    sandbox
        .stoker("status line1")
        .fails(2, "no run called line1");
}

#[test]
fn a_host_that_cannot_start_says_why_and_leaves_no_run() {
    let sandbox = Sandbox::new();
    sandbox
        .stoker("serve fluidised-bed --name line1 --detach")
        .fails(2, "fluidized-bed");
    sandbox
        .stoker(&format!("serve {TWIN} --name line1 --scheme none"))
        .fails(2, "legacy");
    sandbox
        .stoker(&format!("serve {TWIN} --name ../up"))
        .fails(2, "letters, digits");
    sandbox
        .stoker(&format!("serve {TWIN} --name line1 --speed 5000"))
        .fails(2, "1000");
    sandbox
        .stoker(&format!("serve {TWIN} --name line1 --resume"))
        .fails(2, "no run called line1");
    sandbox
        .stoker(&format!("serve {TWIN} --name line1 --viewer no-such-user"))
        .fails(2, "no user");
    assert_eq!(sandbox.stoker("log list").ok(), "");
}

#[test]
fn two_hosts_cannot_share_a_run() {
    let sandbox = Sandbox::new();
    let _first = sandbox.serve("");
    sandbox
        .stoker(&format!("serve {TWIN} --name line1"))
        .fails(2, "already going");
    sandbox
        .stoker(&format!("serve {TWIN} --name line1 --resume"))
        .fails(2, "already going");
    let mut elsewhere = sandbox.program(crate::sandbox::BINARY);
    elsewhere.env("STOKER_RUNTIME", sandbox.path("other"));
    let (code, errors) = sandbox.launch_by(elsewhere, "--resume").finish();
    assert!(
        code == Some(2) && errors.contains("another host"),
        "{errors}"
    );
    sandbox.stoker("send line1 note still here").ok();
    sandbox.stoker("log verify line1").ok();
}

#[test]
fn a_hang_up_is_ignored_and_sigterm_ends_the_journal_properly() {
    let sandbox = Sandbox::new();
    let mut served = sandbox.serve("");
    served.signal(Signal::SIGHUP);
    sandbox.stoker("send line1 note after the hang-up").ok();
    served.signal(Signal::SIGTERM);
    assert_eq!(served.finish().0, Some(0));
    let last = sandbox.entries().pop().unwrap();
    assert!(last.kind == Kind::Stop && last.detail.text.contains("SIGTERM"));
    assert!(!sandbox.socket().exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_runtime_directory_may_be_deeper_than_a_socket_address_allows() {
    let sandbox = Sandbox::new();
    let runtime = Some(sandbox.path(&"deep/".repeat(30)));
    let host = sandbox.host_with(stoker::host::Options {
        runtime,
        ..sandbox.options()
    });
    let client = stoker::host::Client::connect(
        host.socket.as_ref().unwrap(),
        stoker::host::Role::Viewer,
        true,
    );
    assert_eq!(client.unwrap().welcome.name, "line1");
}
