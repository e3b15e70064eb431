//! Makes a plant, its record and its link, the way a user could.

use serde_json::Value;
use stoker::twin::{Quantity, Source};

use crate::site::Site;
use crate::support::twin;

pub struct Record<'a> {
    pub twin: &'a str,
    /// Parameters, and the factor by which the plant's differ.
    pub moved: &'a [(&'a str, f64)],
    /// Commands given by turns, one each half hour.
    pub moves: &'a [&'a str],
    pub hours: usize,
    pub every_s: usize,
}

impl Record<'_> {
    /// Writes `record.csv` and `link.yaml`, which reads what has an instrument, and every command.
    pub fn make(&self, seed: u64) -> Site {
        let (site, twin) = (Site::new(), twin(self.twin));
        let values = self
            .moved
            .iter()
            .map(|(name, _)| format!("{name}: {}", self.truth(name)));
        site.write(
            "plant.yaml",
            &format!(
                "extends: {}\nparameters: {{{}}}",
                self.twin,
                values.collect::<Vec<_>>().join(", ")
            ),
        );
        let moves = (1..2 * self.hours).zip(self.moves.iter().cycle());
        site.write(
            "moves.txt",
            &moves
                .map(|(turn, command)| format!("{}m {command}\n", 30 * turn))
                .collect::<String>(),
        );
        let simulate = format!(
            "simulate plant.yaml --script moves.txt --duration {}h --every {}s --seed {seed}",
            self.hours, self.every_s
        );
        site.write("record.csv", &site.stoker(&simulate).ok().out);
        let is_read = |quantity| match quantity {
            Quantity::Pv(index) => twin.measurements[index].source == Source::Sensor,
            Quantity::Disturbance(index) => twin.disturbances[index].measured,
            other => matches!(other, Quantity::Op(_) | Quantity::Sp(_)),
        };
        let columns = twin
            .columns()
            .into_iter()
            .filter(|column| is_read(column.quantity));
        let signals: String = columns
            .map(|column| format!("  {0}: {{column: {0}}}\n", column.name))
            .collect();
        site.write(
            "link.yaml",
            &format!(
                "twin: {}\nsource: {{file: {{path: record.csv}}}}\nsignals:\n{signals}",
                self.twin
            ),
        );
        site
    }

    pub fn truth(&self, name: &str) -> f64 {
        let factor = self
            .moved
            .iter()
            .find(|(moved, _)| *moved == name)
            .map_or(1.0, |(_, factor)| *factor);
        twin(self.twin).parameter(name).unwrap() * factor
    }
}

pub fn fit(site: &Site, names: &[&str]) -> Value {
    let ran = site
        .stoker(&format!(
            "twin calibrate link.yaml --fit {} --out fitted.yaml --json",
            names.join(",")
        ))
        .ok();
    assert!(ran.err.contains("step 1: "), "no progress was shown");
    serde_json::from_str(&ran.out).unwrap()
}
