//! Numbers, bad values and text.

use crate::{import, read};

#[test]
fn numbers_are_read_as_spreadsheets_write_them() {
    let table = read("time;a\n0;1.234,5\n1;−2,5\n2;(3,5)\n3;4,5E-01\n4;1 000\n5;６,５\n");
    assert_eq!(
        table.columns[0].values,
        [1234.5, -2.5, -3.5, 0.45, 1000.0, 6.5]
    );
}

#[test]
fn a_comma_that_may_mark_thousands_stops_the_reading() {
    let text = "time,a\n0,\"1,234\"\n1,987\n";
    import(text, &[]).refuses().says("--decimal");
    import(text, &["--decimal", "point"]).gives("time,a\n0,1234\n1,987\n");
}

#[test]
fn bad_values_become_empty_cells_and_are_counted() {
    let text = "time,a\n0,1\n1,Bad Data\n2,NULL\n3,#DIV/0!\n4,NaN\n5,1e999\n6,-9999\n7,2\n";
    import(text, &["--missing", "-9999"])
        .gives("time,a\n0,1\n1,\n2,\n3,\n4,\n5,\n6,\n7,2\n")
        .says("5 bad values left empty, first on line 3")
        .says("not a number, on line 7");
}

#[test]
fn a_quality_column_governs_its_own_tag() {
    let text = "time,a,a quality,b\n0,1,Good,5\n1,2,Bad,6\n";
    import(text, &[]).gives("time,a,b\n0,1,5\n1,,6\n");
    assert!(import(text, &["--keep-invalid"]).csv.contains("\n1,2,"));
}

#[test]
fn a_column_of_words_is_kept_but_is_no_measurement() {
    let text = "time,pv,mode\n0,1,AUTO\n1,2,MAN\n";
    import(text, &[]).gives(text);
    let error = read(text).numbers("mode").unwrap_err().to_string();
    assert!(error.contains("holds text"), "{error}");
}

#[test]
fn a_missing_column_lists_those_that_exist() {
    let table = read("time,Steam [t/h],O2\n0,1,2\n1,2,3\n");
    assert_eq!(table.column("steam").unwrap().name, "Steam [t/h]");
    let error = table.column("air").unwrap_err().to_string();
    assert_eq!(
        error,
        "no column \"air\"; the columns are \"Steam [t/h]\", \"O2\""
    );
}
