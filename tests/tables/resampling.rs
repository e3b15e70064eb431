//! From irregular times to a grid.

use stoker::input::table::Fill;

use crate::read;

#[test]
fn measurements_are_interpolated_and_commands_held() {
    let table = read("time,a\n0,0\n1,1\n2,2\n4,6\n");
    let grid = table.grid(None).unwrap();
    let values = |fill| table.resample(&table.columns[0], &grid, fill);
    assert_eq!(values(Fill::Linear), [0.0, 1.0, 2.0, 4.0, 6.0]);
    assert_eq!(values(Fill::Hold), [0.0, 1.0, 2.0, 2.0, 6.0]);
}

#[test]
fn an_outage_is_a_gap_not_a_line() {
    let table = read("time,a\n0,0\n1,1\n2,2\n100,6\n101,7\n");
    let values = table.resample(&table.columns[0], &table.grid(None).unwrap(), Fill::Linear);
    assert!(values[3..100].iter().all(|value| value.is_nan()));
    assert_eq!(values[100], 6.0);
}
