//! Encodings, separators, headings and the wide and long forms.

use crate::{import, import_path, read};

const PLAIN: &str = "time,Luft m³/h,O2\n2024-03-14 10:00:00,41.5,6\n2024-03-14 10:00:10,42,6.25\n";
const CLEAN: &str =
    "time,Luft m³/h,O2\n2024-03-14T10:00:00Z,41.5,6\n2024-03-14T10:00:10Z,42,6.25\n";

#[test]
fn every_encoding_and_line_end_reads_the_same() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{}", PLAIN.replace('\n', "\r\n"));
    for bytes in [
        marked.clone().into_bytes(),
        PLAIN.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PLAIN, u16::to_le_bytes),
    ] {
        import(bytes, &[]).gives(CLEAN);
    }
    import(encoding_rs::WINDOWS_1252.encode(PLAIN).0, &[])
        .gives(CLEAN)
        .says("windows-1252");
}

#[test]
fn another_code_page_can_be_named() {
    let bytes = encoding_rs::GBK.encode("time,蒸汽\n0,1\n1,2\n").0;
    import(bytes, &["--encoding", "gbk"]).gives("time,蒸汽\n0,1\n1,2\n");
}

#[test]
fn a_stray_byte_does_not_garble_utf8() {
    import([PLAIN.as_bytes(), b"\xFF end\n"].concat(), &[])
        .gives(CLEAN)
        .says("stray bytes");
}

#[test]
fn every_separator_reads_the_same() {
    for separator in [";", "\t", "|", " , "] {
        import(PLAIN.replace(',', separator), &[]).gives(CLEAN);
    }
    import("# time  a   b\n  0  1.5  2\n  1  2.5  3\n", &[]).gives("time,a,b\n0,1.5,2\n1,2.5,3\n");
    import(PLAIN.replace(',', ";").replace('.', ","), &[])
        .gives(CLEAN)
        .says("decimal commas");
}

#[test]
fn titles_and_units_around_the_header_are_accounted_for() {
    let text = "Line 1 report\nCreated: 2024-03-15\n\nTime;Steam;O2\n;t/h;%\n0;41,5;6\n10;42;7\n";
    import(text, &[])
        .gives("time,Steam,O2\n0,41.5,6\n10,42,7\n")
        .says("names on line 4, units on line 5; 2 other lines");
    assert_eq!(
        read(text).column("steam").unwrap().unit.as_deref(),
        Some("t/h")
    );
}

#[test]
fn columns_without_a_header_are_numbered() {
    import("0,5,7\n2,4,8\n4,6,7\n", &[])
        .gives("time,2,3\n0,5,7\n2,4,8\n4,6,7\n")
        .says("no header");
}

#[test]
fn repeated_names_lose_no_column() {
    import("time,a,a\n0,1,2\n1,3,4\n", &[])
        .gives("time,a,a (3)\n0,1,2\n1,3,4\n")
        .says("repeated names");
}

#[test]
fn long_form_becomes_one_column_a_tag() {
    let text = "VarName;TimeString;VarValue;Validity\n\
        steam;14.03.2024 10:00:00;41,5;1\n\
        o2;14.03.2024 10:00:00;6;1\n\
        $RT_OFF$;14.03.2024 10:00:05;0;2\n\
        steam;14.03.2024 10:00:10;99;0\n\
        o2;14.03.2024 10:00:20;7;1\n";
    import(text, &[])
        .gives("time,steam,o2\n2024-03-14T10:00:00Z,41.5,6\n2024-03-14T10:00:10Z,,\n2024-03-14T10:00:20Z,,7\n")
        .says("1 marker row skipped, on line 4")
        .says("1 value left empty as not valid");
}

#[test]
fn each_tag_may_have_its_own_time_column() {
    let text = "Time,a,Time,b\n\
        2024-03-14 10:00:00,1,2024-03-14 10:00:05,5\n\
        2024-03-14 10:00:10,2,2024-03-14 10:00:10,6\n";
    import(text, &[]).gives(
        "time,a,b\n2024-03-14T10:00:00Z,1,\n2024-03-14T10:00:05Z,,5\n2024-03-14T10:00:10Z,2,6\n",
    );
}

#[test]
fn junk_lines_are_skipped_aloud() {
    import(format!("{PLAIN}End of report\n"), &[])
        .gives(CLEAN)
        .says("on line 4");
    import(format!("{PLAIN}2024-03-14 10:00:20,4"), &[])
        .gives(CLEAN)
        .says("incomplete last row");
    import(format!("{PLAIN}Total,83.5,12.25\n"), &[])
        .gives(CLEAN)
        .says("on line 4");
    import("time,a\n0,1\ntime,a\n1,2\n", &[])
        .gives("time,a\n0,1\n1,2\n")
        .says("repeated header");
}

#[test]
fn a_workbook_gives_its_sheet_of_numbers() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tables/files/trend.xlsx");
    import_path(path, &[])
        .gives("time,Steam,O2\n2024-02-01T10:00:00Z,41.5,6.125\n2024-02-01T10:01:00Z,42,\n2024-02-01T10:02:00Z,,7\n")
        .says("sheet \"Trend\"");
    import_path(path, &["--sheet", "Data"])
        .refuses()
        .says("\"About\", \"Trend\"");
}

#[test]
fn what_is_no_table_refuses_with_the_cause() {
    import("", &[]).refuses().says("empty");
    import("time,a,b\n", &[]).refuses().says("no rows of data");
    import(b"\x1F\x8B\x08", &[]).refuses().says("compressed");
    import("time,a\n0,1,5\n1,2,5\n", &[])
        .refuses()
        .says("decimal commas");
    import("time,a\n0,\"1\n1,2\n2,3\n", &[])
        .refuses()
        .says("line 2 opens a quotation");
    import(format!("time,a\n0,{}\n", "1".repeat(2 << 20)), &[])
        .refuses()
        .says("over 1 MB");
}
