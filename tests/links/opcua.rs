use std::fs;
use std::os::unix::fs::PermissionsExt;

use sha2::{Digest, Sha256};
use stoker::control::reading::Quality;
use stoker::link::live::Live;
use tempfile::TempDir;

use crate::counterpart::Counterpart;
use crate::watch::{assert_stale_within_five_seconds, connect, until_refused, until_values};

const STEAM: &str = "node: 'nsu=urn:test:plant;s=Steam'";

struct Site {
    server: Counterpart,
    folder: TempDir,
}

impl Site {
    fn open() -> Self {
        Self {
            server: Counterpart::opcua(&[]),
            folder: TempDir::new().unwrap(),
        }
    }

    fn secured() -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().to_str().unwrap();
        let server = Counterpart::opcua(&["--certificates", path, "--password", "open sesame"]);
        Self { server, folder }
    }

    fn link(&self, keys: &str, points: &[&str]) -> Live {
        let (port, pki) = (self.server.port, self.folder.path().join("pki"));
        let source = format!("opcua: {{url: 'opc.tcp://127.0.0.1:{port}/', pki: {pki:?}, {keys}}}");
        connect(&source, points)
    }

    fn log_in(&self, password: &str, trust: Option<&str>) -> Live {
        let file = self.folder.path().join("password");
        fs::write(&file, format!("{password}\n")).unwrap();
        let trust = trust.map_or(String::new(), |pin| format!(", trust: '{pin}'"));
        let keys = format!("security: basic256sha256, user: operator, password_file: {file:?}");
        self.link(&(keys + &trust), &[STEAM])
    }

    fn fingerprint(&self) -> String {
        let digest = Sha256::digest(fs::read(self.folder.path().join("server.der")).unwrap());
        digest.iter().map(|byte| format!("{byte:02x}")).collect()
    }

    fn assert_nothing_was_written(&mut self) {
        let harmless = "GetEndpoints CreateSession ActivateSession CloseSession Read Publish \
                        CreateSubscription CreateMonitoredItems CloseSecureChannel";
        let requests = self.server.tell("requests");
        assert!(requests.contains("CreateMonitoredItems"), "{requests}");
        for request in requests.split(' ') {
            assert!(harmless.split(' ').any(|r| r == request), "{request}");
        }
    }
}

#[test]
#[ignore = "needs Python with tests/servers/requirements.txt"]
fn each_node_has_its_own_quality_and_nothing_is_written() {
    let mut site = Site::open();
    let points = [
        STEAM,
        "{node: 'ns=2;s=Count', scale: 2}",
        "node: 'ns=2;s=Text'",
        "node: 'ns=2;s=Mistyped'",
        "node: 'nsu=urn:absent;s=Steam'",
    ];
    let link = site.link("security: none", &points);
    let expect = |steam| until_values(&link, &[steam, Some(14.0), None, None, None]).signals;
    let signals = expect(Some(56.0));
    for (heard, cause) in signals[2..]
        .iter()
        .zip(["number", "no such node", "urn:test:plant"])
    {
        assert_eq!(heard.quality, Quality::Bad);
        assert!(heard.cause.as_ref().unwrap().contains(cause), "{heard:?}");
    }

    site.server.tell("set Steam 57 BadSensorFailure");
    assert_eq!(expect(None)[0].quality, Quality::Bad);
    site.server.tell("set Steam 58 UncertainLastUsableValue");
    assert_eq!(expect(Some(58.0))[0].quality, Quality::Uncertain);
    site.server.tell("ancient Steam 59");
    assert_eq!(expect(Some(59.0))[0].quality, Quality::Good);

    // A constant tag on a living server is not stale.
    std::thread::sleep(std::time::Duration::from_secs(6));
    expect(Some(59.0));
    assert_eq!(site.server.tell("logins"), "1");
    drop(link);
    site.assert_nothing_was_written();
}

#[test]
#[ignore = "needs Python with tests/servers/requirements.txt"]
fn data_flows_again_after_a_freeze_and_after_a_restart() {
    let mut site = Site::open();
    let link = site.link("security: none", &[STEAM]);
    until_values(&link, &[Some(56.0)]);

    site.server.freeze();
    assert_stale_within_five_seconds(&link);
    site.server.thaw();
    site.server.tell("set Steam 60");
    until_values(&link, &[Some(60.0)]);

    site.server.crash();
    assert_stale_within_five_seconds(&link);
    site.server.restart(&["--shift-namespace"]);
    site.server.tell("set Steam 61");
    until_values(&link, &[Some(61.0)]);
    site.assert_nothing_was_written();
}

#[test]
#[ignore = "needs Python with tests/servers/requirements.txt"]
fn a_secure_server_needs_its_fingerprint_and_the_right_password() {
    let mut site = Site::secured();
    let fingerprint = site.fingerprint();

    let reason = until_refused(&site.link("security: none", &[STEAM]));
    assert!(reason.contains("offers Basic256Sha256"), "{reason}");
    let reason = until_refused(&site.log_in("open sesame", None));
    assert!(reason.contains(&format!("trust: \"sha256:{fingerprint}\"")));
    let reason = until_refused(&site.log_in("open sesame", Some(&"ab".repeat(32))));
    assert!(reason.contains("NOT the one"), "{reason}");
    assert_eq!(site.server.tell("logins"), "0", "the password was sent");

    let reason = until_refused(&site.log_in("open barley", Some(&fingerprint)));
    assert!(reason.contains("wrong name or password"), "{reason}");
    assert!(!reason.contains("barley"));
    assert_eq!(site.server.tell("logins"), "1", "retries lock accounts");

    until_values(
        &site.log_in("open sesame", Some(&fingerprint)),
        &[Some(56.0)],
    );
    site.assert_nothing_was_written();
    let key = site.folder.path().join("pki/private/private.pem");
    assert_eq!(key.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
