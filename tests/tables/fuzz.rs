//! Generated files: the reader never panics, and reads back what was written.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use stoker::input::table::{self, Fill, Options};

use crate::{file, read};

const PIECES: &[&str] = &[
    "time",
    "Date",
    "tag",
    "value",
    "quality",
    "Good",
    "Bad Data",
    "unit",
    "t/h",
    "°C",
    "id",
    "a",
    "PM",
    "0",
    "1",
    "2",
    "-1",
    "1,5",
    "1.234",
    "1e308",
    "-1e308",
    "9e18",
    "4e9",
    "45365.5",
    "1710423000",
    "20240314",
    "2024-10-27",
    "2024-10-27 02:30",
    "2199-12-31 23:59",
    "1900-01-01 00:00",
    "01/02/03",
    "31.12.9999",
    "23:59:60",
    "65535:00",
    "12:00+18:00",
    "$RT_OFF$",
    "\"",
    "#",
    "",
    "",
    "５",
    "\u{feff}",
];

fn read_or_refuse(bytes: &[u8], zoned: bool) {
    let options = Options {
        timezone: zoned.then(|| "Europe/Berlin".to_owned()),
        ..Options::default()
    };
    let Ok(table) = table::read(file(bytes).path(), &options) else {
        return;
    };
    assert!(!table.times.is_empty() && table.times.is_sorted());
    for column in &table.columns {
        assert_eq!(column.values.len(), table.times.len());
        assert!(!column.values.iter().any(|value| value.is_infinite()));
        if let Some(grid) = table.grid(None).ok().filter(|grid| grid.len < 10_000) {
            assert_eq!(table.resample(column, &grid, Fill::Linear).len(), grid.len);
        }
    }
}

/// The same files in every run, unless `PROPTEST_RNG_SEED` asks for others.
fn seed() -> RngSeed {
    match ProptestConfig::default().rng_seed {
        RngSeed::Random => RngSeed::Fixed(1),
        asked => asked,
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None,
        rng_seed: seed(),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes(bytes in vec(any::<u8>(), 0..300)) {
        read_or_refuse(&bytes, false);
    }

    #[test]
    fn any_mix_of_likely_cells(
        rows in vec(vec(select(PIECES), 1..5), 1..8),
        separator in select(&[",", ";", "\t", " "][..]),
        zoned: bool,
    ) {
        let lines: Vec<_> = rows.iter().map(|row| row.join(separator)).collect();
        read_or_refuse(lines.join("\n").as_bytes(), zoned);
    }

    #[test]
    fn a_damaged_workbook(damage in vec(any::<(Index, u8)>(), 1..4)) {
        let mut bytes = include_bytes!("files/trend.xlsx").to_vec();
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        read_or_refuse(&bytes, false);
    }

    #[test]
    fn values_survive_any_dialect(
        values in vec(-1e6..1e6f64, 2..20),
        (separator, mark) in select(&[(",", "."), (";", ","), ("\t", ","), ("\t", "."), ("|", ".")][..]),
        line_end in select(&["\n", "\r\n"][..]),
        newest_first: bool,
    ) {
        let row = |(n, value): (usize, &f64)| {
            format!("2024-03-14 10:00:{n:02}{separator}{}", value.to_string().replace('.', mark))
        };
        let mut lines: Vec<_> = values.iter().enumerate().map(row).collect();
        if newest_first {
            lines.reverse();
        }
        lines.insert(0, format!("time{separator}flow"));
        prop_assert_eq!(&read(lines.join(line_end)).columns[0].values, &values);
    }
}
