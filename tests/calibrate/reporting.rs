//! What is written, what is named as undetermined, and what is refused.

use stoker::catalog;
use stoker::twin::Origin;

use crate::record::{AIR_STEPS, Record, fit, found};

const SHORT: Record = Record {
    twin: "grate-steam",
    moved: &[("boiler_time", 1.15)],
    steps: AIR_STEPS,
    minutes: 180,
    every_s: 10,
};

#[test]
fn the_file_extends_the_twin_with_only_what_was_determined() {
    let site = SHORT.make();
    let report = fit(&site, &["boiler_time", "wall_loss"]);
    assert_eq!(
        report["undetermined"],
        serde_json::json!(["wall_loss"]),
        "{report:#}"
    );
    let text = site.read("fitted.yaml");
    assert!(
        text.contains("extends: grate-steam\n") && text.lines().count() < 8,
        "{text}"
    );
    let twin = catalog::twin(site.path("fitted.yaml").to_str().unwrap()).unwrap();
    let (fitted, kept) = (
        &twin.parameters["boiler_time"],
        &twin.parameters["wall_loss"],
    );
    assert_eq!(
        (fitted.origin, Some(fitted.value)),
        (
            Origin::Fitted,
            report["parameters"]["boiler_time"]["value"].as_f64()
        )
    );
    assert_eq!(
        (kept.origin, kept.value),
        (Origin::Assumed, SHORT.truth("wall_loss"))
    );
}

#[test]
fn parameters_that_act_only_as_a_product_are_named_together() {
    let ran = SHORT
        .make()
        .stoker("twin calibrate link.yaml --fit air_preheat,air_heat_capacity --out fitted.yaml");
    ran.says(0, "cannot tell it from air_heat_capacity");
    ran.says(0, "cannot tell it from air_preheat");
    ran.says(0, "no parameter could be determined");
}

#[test]
fn a_fit_stays_in_range_and_extends_a_twin_file_from_another_folder() {
    let site = SHORT.make();
    site.write(
        "twins/narrow.yaml",
        "extends: grate-steam\nparameters: {boiler_time: {range: [150, 190]}}",
    );
    site.write(
        "link.yaml",
        &site
            .read("link.yaml")
            .replace("grate-steam", "twins/narrow.yaml"),
    );
    site.write("out/.keep", "");
    site.stoker("twin calibrate link.yaml --fit boiler_time --out out/fitted.yaml")
        .says(0, "at the end of its range");
    assert!(
        site.read("out/fitted.yaml")
            .contains("extends: ../twins/narrow.yaml\nparameters:\n  boiler_time: {value: 190,")
    );
    site.stoker("twin check out/fitted.yaml").ok();
    site.stoker("twin calibrate link.yaml --fit feed --out twins/narrow.yaml")
        .says(2, "is an input of this command");
    let link = site.read("link.yaml");
    site.write("link.yaml", &link.replace("twins/narrow", "out/fitted"));
    site.stoker("twin calibrate link.yaml --fit feed --out twins/narrow.yaml")
        .says(2, "is an input of this command");
}

#[test]
fn bad_values_and_an_outage_are_passed_over() {
    let site = Record {
        minutes: 360,
        ..SHORT
    }
    .make();
    let record = site.read("record.csv");
    let spoil = |(row, line): (usize, &str)| {
        let mut cells: Vec<&str> = line.split(',').collect();
        match row {
            500..800 => return String::new(),
            1200..1210 => cells[7] = "Bad Data",
            1.. if row % 97 == 0 => cells[3] = "-9999",
            _ => {}
        }
        cells.join(",") + "\n"
    };
    site.write(
        "record.csv",
        &record.lines().enumerate().map(spoil).collect::<String>(),
    );
    let (value, [low, _]) = found(&fit(&site, &["boiler_time"]), "boiler_time");
    assert!(
        (value / SHORT.truth("boiler_time") - 1.0).abs() < 0.05 && low > 180.0,
        "{value}"
    );
}

#[test]
fn a_wrong_parameter_that_is_not_fitted_is_noticed() {
    let record = Record {
        twin: "biomass",
        moved: &[("dry_heating_value", 1.15)],
        steps: &[("disturb return_temperature", [75.0, 71.0], 10)],
        minutes: 30,
        every_s: 2,
    };
    let report = fit(&record.make(), &["boiler_water"]);
    assert!(
        report["warnings"].to_string().contains("more than noise"),
        "{report:#}"
    );
}

#[test]
fn mistakes_are_named_and_nothing_is_written() {
    let site = SHORT.make();
    let calibrate = |options: &str| site.stoker(&format!("twin calibrate link.yaml {options}"));
    calibrate("--fit boiler_tim --out fitted.yaml").says(2, "boiler_time");
    calibrate("--fit feed,feed --out fitted.yaml").says(2, "named twice");
    calibrate("--fit feed --out absent/fitted.yaml").says(2, "cannot write absent/fitted.yaml");
    calibrate("--fit feed --out record.csv").says(2, "is an input of this command");
    let record = site.read("record.csv");
    site.write(
        "record.csv",
        &record.lines().take(12).collect::<Vec<_>>().join("\n"),
    );
    calibrate("--fit feed --out fitted.yaml").says(2, "it must be longer");
    site.write("record.csv", &record.replacen("o2.pv", "oxygen", 1));
    calibrate("--fit feed --out fitted.yaml").says(2, "\"oxygen\"");
    site.write("link.yaml", "twin: grate-steam\nsource: {modbus: {address: '127.0.0.1:1'}}\nsignals: {steam: {holding: 0}}");
    calibrate("--fit feed --out fitted.yaml").says(2, "whose source is a `file`");
    assert!(!site.path("fitted.yaml").exists());
}
