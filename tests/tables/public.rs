//! Real exports, against the results published with them.

use std::path::Path;

use stoker::input::table::{self, Options, Table};

fn export(name: &str, start: &str) -> Table {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared/data/exports")
        .join(name);
    let table = table::read(&path, &Options::default()).unwrap();
    assert_eq!(table.clock.format(table.times[0]), start);
    table
}

fn bad_values(table: &Table) -> usize {
    table
        .columns
        .iter()
        .flat_map(|column| &column.values)
        .filter(|value| value.is_nan())
        .count()
}

#[test]
#[ignore = "needs ../shared"]
fn real_exports_give_their_known_results() {
    let boiler = export("pellet-boiler.csv", "2014-12-20T00:03:38Z");
    assert_eq!(boiler.times.len(), 400);
    assert_eq!(boiler.column("PE1 FRT Ist[°C]").unwrap().values[0], 572.5);

    let wincc = export("wincc-long.csv", "2025-11-10T00:00:57Z");
    assert_eq!(wincc.columns.len(), 47);
    assert_eq!(wincc.column("CauQ1_RCEa").unwrap().values[0], -4.340278e-4);

    let pi = export("pi-no-header.csv", "2013-07-16T02:54:00Z");
    assert_eq!((pi.times.len(), bad_values(&pi)), (701, 60));

    let flow = export("newest-first.csv", "2024-11-25T10:21:00Z");
    assert_eq!((flow.times.len(), bad_values(&flow)), (601, 93));

    let dcs = export("dcs-five-header-lines.txt", "2024-10-15T21:55:00Z");
    assert_eq!((dcs.times.len(), dcs.usual_period_s()), (751, Some(10.0)));
    assert_eq!(dcs.columns[1].name, "2411FIC20102.PV");
}
