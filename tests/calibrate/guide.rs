//! Runs the commands of docs/your-plant.md.

use std::fs;
use std::path::Path;

use stoker::catalog;

use crate::site::Site;

#[test]
fn the_guide_leads_from_an_export_to_a_fitted_twin_in_shadow_mode() {
    let (docs, site) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("docs"),
        Site::new(),
    );
    let read = |name: &str| fs::read_to_string(docs.join(name)).unwrap();
    site.write("docs/examples/export.csv", &read("examples/export.csv"));
    let script: String = read("your-plant.md")
        .split("```sh\n")
        .skip(1)
        .filter_map(|rest| rest.split("```").next())
        .collect();
    let ran = site.shell(&script);
    ran.says(0, "line1.yaml: ok");
    ran.says(0, "Predicted benefit of mpc");
    // The values that the guide says the export was simulated with.
    let twin = catalog::twin(site.path("line1-twin.yaml").to_str().unwrap()).unwrap();
    for (name, truth) in [
        ("primary_air_flow", 16.5),
        ("secondary_air_flow", 4.2),
        ("boiler_time", 230.0),
    ] {
        let value = twin.parameter(name).unwrap();
        assert!((value / truth - 1.0).abs() < 0.06, "{name} {value}");
    }
    assert!(
        site.read("line1-fitted.yaml")
            .starts_with("twin: line1-twin.yaml")
    );
    assert!(site.read("shadow.csv").lines().count() > 300);
}
