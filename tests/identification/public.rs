//! Public records, against a published gain and the fits of fourth-order ARX models.

use serde_json::Value;

use crate::support::assert_near;
use crate::{assert_controls, identify};

fn fitted(file: &str, inputs: &str, outputs: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("twin.yaml");
    let record = format!(
        "{}/../shared/data/identification/{file}",
        env!("CARGO_MANIFEST_DIR")
    );
    let result = identify(&record, inputs, outputs, &out, "");
    assert_eq!(result["closed_loop"], false);
    // Where the record cannot determine a gain, the twin's steps may be out of the inputs' reach.
    if !result["warnings"]
        .to_string()
        .contains("its gain is a guess")
    {
        assert_controls(&out);
    }
    result
}

#[test]
#[ignore = "needs ../shared"]
fn the_heater_gain_is_within_3_percent_of_the_published_one() {
    let gain = fitted("heater-step.csv", "Q1", "T1")["paths"][0]["gain"]
        .as_f64()
        .unwrap();
    assert_near(gain, 0.695, 0.03 * 0.695);
}

#[test]
#[ignore = "needs ../shared"]
fn each_heater_is_paired_with_its_own_temperature() {
    let result = fitted(
        "heater-2x2.csv",
        "Heater 2,Heater 1",
        "Temperature 1,Temperature 2",
    );
    assert_eq!(
        [&result["loops"][0]["input"], &result["loops"][1]["input"]],
        ["Heater 1", "Heater 2"]
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_exchanger_fits_within_3_points_of_arx() {
    assert!(
        fitted("exchanger.csv", "q", "th")["fit"]["th"]
            .as_f64()
            .unwrap()
            > 56.0 - 3.0
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_steam_generator_fits_within_3_points_of_arx() {
    let fit = &fitted("steam-generator.dat", "2,3,4,5", "6,7,8,9")["fit"];
    for (output, arx) in [("6", 80.1), ("7", 48.1), ("8", 10.3), ("9", 80.1)] {
        assert!(fit[output].as_f64().unwrap() > arx - 3.0, "{fit}");
    }
}
