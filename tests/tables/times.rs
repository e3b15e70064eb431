//! Dates, clocks, zones and the order of rows.

use crate::import;

#[test]
fn every_spelling_of_a_time_gives_the_same_instant() {
    for spelled in [
        "2024-03-14T13:30:00Z",
        "2024-03-14T14:30:00+01:00",
        "2024/03/14 13:30",
        "14.03.2024 13:30:00",
        "14/03/24 13:30:00.000",
        "3/14/2024 1:30:00 PM",
        "14-Mar-24 13:30:00",
        "14. März 2024 13:30",
        "Thu March 14th 2024 13:30",
        "20240314T133000Z",
        "20240314133000",
        "45365.5625",
        "1710423000",
        "1710423000000",
    ] {
        let result = import(format!("timestamp;a\n{spelled};1\n"), &[]);
        assert_eq!(result.times(), ["2024-03-14T13:30:00Z"], "{spelled}");
    }
}

#[test]
fn date_and_time_may_stand_apart() {
    import("Datum;Zeit;a;\n14.03.2024;13:30:00;1;\n", &[])
        .gives("time,a\n2024-03-14T13:30:00Z,1\n");
}

#[test]
fn an_ambiguous_date_stops_and_names_the_option() {
    let text = "time,a\n01/02/2024 10:00,1\n01/02/2024 10:01,2\n";
    import(text, &[])
        .refuses()
        .says("line 2")
        .says("--date-order");
    assert_eq!(
        import(text, &["--date-order", "dmy"]).times()[0],
        "2024-02-01T10:00:00Z"
    );
    assert_eq!(
        import(text, &["--date-order", "mdy"]).times()[0],
        "2024-01-02T10:00:00Z"
    );
}

#[test]
fn a_row_far_down_the_file_settles_the_date_order() {
    let text = format!(
        "time,a\n{}01/13/2024 10:00,2\n",
        "01/02/2024 10:00,1\n".repeat(3000)
    );
    assert_eq!(
        import(text, &[]).says("month first").times()[0],
        "2024-01-02T10:00:00Z"
    );
}

#[test]
fn rows_come_out_oldest_first_and_none_is_lost() {
    import("time,a\n2,3\n1,2\n0,1\n", &[])
        .gives("time,a\n0,1\n1,2\n2,3\n")
        .says("newest row first");
    import("time,a\n0,1\n5,4\n1,2\n1,3\n7.5,5\n", &[])
        .gives("time,a\n0,1\n1,2\n1,3\n5,4\n7.5,5\n")
        .says("steps back")
        .says("same time");
    import("time,a\n0,1\n,2\n2,3\n", &[])
        .gives("time,a\n0,1\n2,3\n")
        .says("readable time, on line 3");
}

#[test]
fn a_file_without_times_counts_its_rows() {
    import("OP,PV\n5,3\n4,6\n7,1\n", &["--period", "1m"])
        .gives("time,OP,PV\n0,5,3\n60,4,6\n120,7,1\n");
}

#[test]
fn a_time_of_day_runs_on_through_midnight() {
    import("time,a\n23:59:50,1\n00:00:00,2\n", &[]).gives("time,a\n86390,1\n86400,2\n");
}

#[test]
fn the_repeated_autumn_hour_is_neither_lost_nor_merged() {
    let clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"];
    let mut rows: Vec<_> = clocks
        .iter()
        .enumerate()
        .map(|(n, clock)| format!("2024-10-27 {clock},{n}\n"))
        .collect();
    let expected = "time,a\n2024-10-26T23:30:00Z,0\n2024-10-27T00:00:00Z,1\n2024-10-27T00:30:00Z,2\n\
        2024-10-27T01:00:00Z,3\n2024-10-27T01:30:00Z,4\n2024-10-27T02:00:00Z,5\n";
    for _ in 0..2 {
        let text = format!("time,a\n{}", rows.concat());
        import(&text, &["--timezone", "Europe/Berlin"]).gives(expected);
        import(&text, &[]).refuses().says("--timezone");
        rows.reverse();
    }
}

#[test]
fn the_missing_spring_hour_leaves_no_gap() {
    let zone = ["--timezone", "Europe/Berlin"];
    let result = import("time,a\n2024-03-31 01:30,1\n2024-03-31 03:00,2\n", &zone);
    assert_eq!(
        result.times(),
        ["2024-03-31T00:30:00Z", "2024-03-31T01:00:00Z"]
    );
    import("time,a\n2024-03-31 02:30,1\n", &zone)
        .refuses()
        .says("does not exist");
    import("time,a\n2024-03-31 02:30,1\n", &["--timezone", "Berlin"])
        .refuses()
        .says("unknown time zone");
}

#[test]
fn a_time_of_day_may_have_dots() {
    let expected = "time,v\n2024-03-14T09:59:00Z,1\n2024-03-14T10:00:00Z,2\n";
    for file in [
        "Aika;v\n14.3.2024 9.59.00;1\n14.3.2024 10.00.00;2\n",
        "time;v\n14-03-2024 09.59;1\n14-03-2024 10.00;2\n",
        "Dato;Tid;v\n14.03.2024;09.59.00;1\n14.03.2024;10.00.00;2\n",
    ] {
        import(file, &[]).gives(expected);
    }
}

#[test]
fn the_year_0001_is_no_date() {
    import(
        "time,a\n0001-01-01 00:00:00,0\n2024-01-01 00:00:00,1\n",
        &[],
    )
    .gives("time,a\n2024-01-01T00:00:00Z,1\n")
    .says("line 2");
}

#[test]
fn a_period_makes_an_unnamed_count_row_numbers() {
    let text = "1 5.5\n2 6.5\n3 4.5\n";
    assert_eq!(import(text, &[]).times(), ["1", "2", "3"]);
    assert_eq!(import(text, &["--period", "9s"]).times(), ["0", "9", "18"]);
}
