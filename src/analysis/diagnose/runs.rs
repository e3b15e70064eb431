//! The columns of a run, live or stored, as a table to diagnose.

use anyhow::Result;

use crate::analysis::series::moves;
use crate::input::table::{Clock, Column, Table};
use crate::record::history::Stored;
use crate::record::{self, RunFolder, RunMode, journal};
use crate::twin::{Quantity, Twin};

/// The places of the columns that loop health needs. A shadow run gives only what came from the
/// plant: its positions, modes and unlinked measurements are the twin's own.
pub fn needed_columns(twin: &Twin, columns: &[record::Column], mode: RunMode) -> Vec<usize> {
    let is_shadow = mode == RunMode::Shadow
        || columns
            .iter()
            .any(|column| column.name.ends_with(".advice"));
    let is_linked = |name: &str| {
        columns
            .iter()
            .any(|column| column.name.strip_suffix(".twin") == Some(name))
    };
    let is_needed = |at: &usize| match twin.find_quantity(&columns[*at].name) {
        Ok(Quantity::Pv(index)) => {
            twin.loop_of(index).is_some()
                && (!is_shadow || is_linked(&twin.measurements[index].name))
        }
        Ok(Quantity::Sp(_) | Quantity::Op(_)) => true,
        Ok(Quantity::Position(_) | Quantity::Manual(_)) => !is_shadow,
        _ => false,
    };
    (0..columns.len()).filter(is_needed).collect()
}

pub fn run_table(times: Vec<f64>, mut columns: Vec<Column>) -> Table {
    // Without modes it is a shadow run, where a setpoint that never moves may be the twin's.
    if !columns
        .iter()
        .any(|column| column.name.ends_with(".manual"))
    {
        columns.retain(|column| !column.name.ends_with(".sp") || moves(&column.values));
    }
    Table {
        clock: Clock::Elapsed,
        times,
        columns,
        notes: Vec::new(),
    }
}

/// A stored run's twin, and its history as it stood at the end.
pub fn stored_run(folder: &RunFolder) -> Result<(Twin, Table)> {
    let setup = journal::read_header(folder)?.setup;
    let twin = Twin::from_yaml(&folder.journal().to_string_lossy(), &setup.twin)?;
    let history = Stored::open(folder)?;
    let places = needed_columns(&twin, &history.columns, setup.mode);
    let mut columns: Vec<_> = places
        .iter()
        .map(|at| Column::new(&history.columns[*at].name, None, Vec::new()))
        .collect();
    let mut times = Vec::new();
    history.for_each_row(|row| {
        times.push(row.time_s);
        for (column, at) in columns.iter_mut().zip(&places) {
            column
                .values
                .push(row.values.get(*at).copied().unwrap_or(f64::NAN));
        }
        Ok(())
    })?;
    anyhow::ensure!(!times.is_empty(), "the run has no history yet");
    Ok((twin, run_table(times, columns)))
}
