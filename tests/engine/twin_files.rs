//! Twin files: overriding, and a clear message for each way of getting one wrong.

use std::fs;

use stoker::catalog;
use stoker::engine::load;
use stoker::twin::{Origin, Twin};

use crate::support::{Rig, all_twins};

fn refusal(text: &str) -> String {
    format!(
        "{:#}",
        catalog::twin_from_text("my.yaml", text).unwrap_err()
    )
}

#[test]
fn a_wrong_file_gets_file_line_key_and_cause() {
    let cases = [
        (
            "parameters:\n  boiler_lag: 9000",
            "my.yaml:3: parameters.boiler_lag.value: 9000 is outside its range, 5 to 900",
        ),
        (
            "parameters:\n  boiler_lg: 90",
            "my.yaml:3: parameters.boiler_lg: unknown name `boiler_lg`; did you mean `boiler_lag`?",
        ),
        (
            "parameters:\n  boiler_lag: 90,5",
            "my.yaml:3: parameters.boiler_lag.value: `90,5` has a decimal comma",
        ),
        ("parameters:\n  boiler_lag: {value: 90,5}", "decimal comma"),
        (
            "parameters:\n  boiler_lag: .nan",
            "my.yaml:3: parameters.boiler_lag: .nan is not a finite number",
        ),
        (
            "scan: 1",
            "my.yaml:2: scan: unknown key `scan`; did you mean `scan_s`?",
        ),
        ("scan_s: 0", "my.yaml:2: scan_s: 0 is outside its range"),
        (
            "scan_s: 1\nscan_s: 2",
            "my.yaml:3: scan_s: this key is given twice, first on line 2",
        ),
        ("format: 2", "needs a newer Stoker"),
        ("model: fluidised-bed", "did you mean `fluidized-bed`?"),
        (
            "actuators:\n  fuel: {range: [5, 1]}",
            "my.yaml:3: actuators.fuel.range: give the lower end first",
        ),
        ("actuators:\n  fuel: {range: [0, 2]}", "no steady start"),
        (
            "actuators:\n  fuel: {tag: FIC-201}",
            "already the name or tag of another signal",
        ),
        (
            "schemes:\n  legacy:\n    tuning:\n      steam: {kq: 1}",
            "my.yaml:5: schemes.legacy.tuning.steam.kq: unknown tuning key",
        ),
        (
            "schemes:\n  decoupling:\n    settings: {wiegher: true}",
            "my.yaml:4: schemes.decoupling.settings.wiegher: unknown key `wiegher`; did you mean `weigher`?",
        ),
        (
            "regions:\n  odd: {when: steem > 3}",
            "my.yaml:3: regions.odd.when: unknown signal `steem`; did you mean `steam`?",
        ),
        (
            "alarms:\n  o2_low: {priority: urgent}",
            "my.yaml:3: alarms.o2_low.priority: unknown choice `urgent`; choose from low, medium, high",
        ),
        (
            "scenarios:\n  steady:\n    script:\n      - 1m note fine\n      - 5m sp steam 99",
            "my.yaml:6: steam setpoint 99 is outside its range",
        ),
        ("title: [unclosed", "not valid YAML"),
        ("name:\u{a0}mine\ntitle: Mine", "no-break space"),
    ];
    for (text, expected) in cases {
        let message = refusal(&format!("extends: fluidized-bed\n{text}\n"));
        assert!(message.contains(expected), "{text}: {message}");
    }
    assert!(
        refusal("extends: fluid-bed").contains(
            "my.yaml:1: extends: unknown twin `fluid-bed`; did you mean `fluidized-bed`?"
        )
    );
    assert!(refusal("# nothing\n").contains("the file is empty"));
}

#[test]
fn alias_bombs_deep_nesting_and_circles_are_refused() {
    let levels = (1..12).map(|level| {
        format!(
            "k{level}: &a{level} [{}]\n",
            format!("*a{}, ", level - 1).repeat(9)
        )
    });
    assert!(
        refusal(&format!("k0: &a0 x\n{}", levels.collect::<String>())).contains("passes the limit")
    );
    assert!(
        refusal(&format!("name: {}{}", "[".repeat(100), "]".repeat(100))).contains("nested deeper")
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("self.yaml");
    fs::write(&path, "extends: self.yaml").unwrap();
    assert!(
        catalog::twin(path.to_str().unwrap())
            .unwrap_err()
            .to_string()
            .contains("is it a circle?")
    );
}

#[test]
fn an_override_changes_only_what_it_names_and_is_no_longer_published() {
    let text = "extends: district-heating\nparameters: {duty: 15000}\nalarms: {supply_low: null}\ntitle: \"a\\e[2Jb\"";
    let twin = catalog::twin_from_text("my.yaml", text).unwrap();
    let duty = &twin.parameters["duty"];
    assert_eq!(
        (duty.value, duty.unit.as_str(), duty.origin),
        (15_000.0, "kW", Origin::Assumed)
    );
    assert!(twin.find_alarm("supply_low").is_err() && twin.find_alarm("supply_high").is_ok());
    assert!(!twin.title.contains('\u{1b}'));
    assert!((Rig::new(&twin, "legacy", None).value("delivered_power") - 30.0).abs() < 1e-6);
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let text = "extends: fluidized-bed\ntitle: Ofen bei 850 °C\nparameters:\n  boiler_lag: 80\n";
    let windows = text.replace('\n', "\r\n");
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{windows}")
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<u8>>()
    };
    let latin = windows.chars().map(|character| character as u8).collect();
    let expected = catalog::twin_from_text("clean.yaml", text)
        .unwrap()
        .to_yaml();
    let folder = tempfile::tempdir().unwrap();
    for bytes in [
        format!("\u{feff}{windows}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        latin,
    ] {
        let path = folder.path().join("saved.yaml");
        fs::write(&path, bytes).unwrap();
        assert_eq!(
            catalog::twin(path.to_str().unwrap()).unwrap().to_yaml(),
            expected
        );
    }
}

#[test]
fn every_twin_written_out_reads_back_to_the_same_run() {
    for twin in all_twins() {
        let text = twin.to_yaml();
        assert_eq!(
            Twin::from_yaml("stored", &text).unwrap().columns(),
            twin.columns()
        );
        let [first, second] = [twin, load::twin_from_yaml("stored", &text).unwrap()].map(|twin| {
            let mut rig = Rig::new(&twin, "legacy", Some(1));
            rig.wait(30.0);
            rig.run.engine().frame()
        });
        assert_eq!(first, second);
    }
}
