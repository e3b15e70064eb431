//! From a file to a twin that runs.

use crate::known::wood_berry;
use crate::support::{Rig, assert_near, stoker, twin};
use crate::{assert_controls, identify};

fn export() -> String {
    let series = wood_berry();
    let row = |at: usize| {
        format!(
            "{at},{}\n",
            series
                .each_ref()
                .map(|values| values[at].to_string())
                .join(",")
        )
    };
    "time,Reflux flow [%],null,\"Top: \"\"x\"\" #1\",bottom.pv\n".to_owned()
        + &(0..series[0].len()).map(row).collect::<String>()
}

#[test]
fn the_twin_file_has_the_plants_gains_and_its_schemes_control_it() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("my column.yaml");
    let result = identify(
        "-",
        "Reflux flow,null",
        "top x 1,bottom.pv",
        &out,
        &export(),
    );
    assert!(
        result["fit"]["bottom.pv"].as_f64().unwrap() > 95.0 && result["mpc"] == true,
        "{result}"
    );
    assert_controls(&out);

    let mut rig = Rig::new(&twin(out.to_str().unwrap()), "legacy", None);
    rig.command("mode all man");
    rig.scan();
    let before = rig.value("bottom");
    rig.command(&format!(
        "op Reflux_flow {}",
        rig.value("Reflux_flow") + 1.0
    ));
    rig.wait(200.0);
    assert_near(rig.value("bottom") - before, 6.6, 0.1);
    assert_eq!(
        stoker(
            &["simulate", out.to_str().unwrap(), "--duration", "1m"],
            b""
        )
        .out
        .lines()
        .count(),
        62
    );
}

#[test]
fn a_refit_uses_the_last_third_but_reports_the_untouched_test() {
    // y follows u one sample later, with a gain of 2 and, in the last third, of 4.
    let input = |at: usize| (at / 10 % 2) as f64;
    let gain = |at: usize| if at < 200 { 2.0 } else { 4.0 };
    let rows = (1..=300).map(|at| format!("{at},{},{}\n", input(at), gain(at) * input(at - 1)));
    let record = "time,u,y\n".to_owned() + &rows.collect::<String>();
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("twin.yaml");
    let [plain, refitted] = ["", "--refit"].map(|option| {
        let line = format!("twin identify - --inputs u --outputs y --json {option} --out");
        let mut args = Vec::from_iter(line.split_whitespace());
        args.push(out.to_str().unwrap());
        serde_json::from_str::<serde_json::Value>(&stoker(&args, record.as_bytes()).out).unwrap()
    });
    assert_eq!(plain["fit"], refitted["fit"]);
    assert_near(plain["paths"][0]["gain"].as_f64().unwrap(), 2.0, 0.05);
    assert_ne!(plain["paths"], refitted["paths"]);
}

#[test]
fn bad_usage_names_the_cause_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (record, out) = (
        folder.path().join("record.csv"),
        folder.path().join("twin.yaml"),
    );
    std::fs::write(&record, export()).unwrap();
    for (inputs, out, words) in [
        ("steam", &out, "the columns are \"Reflux flow [%]\""),
        ("bottom.pv", &out, "named twice"),
        (
            "null",
            &folder.path().join("no/twin.yaml"),
            "folder does not exist",
        ),
        ("null", &record, "is an input of this command"),
    ] {
        let args = [
            "twin",
            "identify",
            record.to_str().unwrap(),
            "--inputs",
            inputs,
            "--outputs",
            "bottom.pv",
            "--out",
            out.to_str().unwrap(),
        ];
        let refused = stoker(&args, b"");
        assert!(
            refused.status == 2 && refused.err.contains(words),
            "{}",
            refused.err
        );
    }
    assert!(!out.exists());
    assert_eq!(std::fs::read_to_string(record).unwrap(), export());
}
