//! Runs the commands of docs/your-plant.md.

use std::fs;
use std::path::Path;

use crate::site::Site;

#[test]
fn the_guide_leads_from_an_export_to_a_fitted_twin_in_shadow_mode() {
    let (docs, site) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("docs"),
        Site::new(),
    );
    site.write(
        "docs/examples/export.csv",
        &fs::read_to_string(docs.join("examples/export.csv")).unwrap(),
    );
    let page = fs::read_to_string(docs.join("your-plant.md")).unwrap();
    let blocks: Vec<&str> = page
        .split("```sh\n")
        .skip(1)
        .filter_map(|rest| rest.split("```").next())
        .collect();
    let ran = site.shell(&blocks.concat());
    ran.says(0, "line1.yaml: ok");
    ran.says(0, "Predicted benefit of mpc");
    assert!(site.read("line1-twin.yaml").contains("origin: fitted"));
    assert!(
        site.read("line1-fitted.yaml")
            .starts_with("twin: line1-twin.yaml")
    );
    assert!(site.read("shadow.csv").lines().count() > 1000);
}
