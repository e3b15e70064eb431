//! Makes a plant, its record and its link, the way a user could.

use serde_json::Value;
use stoker::twin::{Quantity, Source};

use crate::site::Site;
use crate::support::twin;

/// A step test of `grate-steam`.
pub const AIR_STEPS: &[(&str, [f64; 2], usize)] = &[
    ("op secondary_air", [50.0, 150.0], 3),
    ("op primary_air", [80.0, 120.0], 5),
];

pub struct Record<'a> {
    pub twin: &'a str,
    /// Parameters, and the factor by which the plant's differ.
    pub moved: &'a [(&'a str, f64)],
    /// A command, the two values that it takes by turns, and the minutes that each stands.
    pub steps: &'a [(&'a str, [f64; 2], usize)],
    pub minutes: usize,
    pub every_s: usize,
}

impl Record<'_> {
    pub fn make(&self) -> Site {
        self.make_on_seed(1)
    }

    /// Writes `record.csv` and `link.yaml`, which reads what has an instrument, and every command.
    pub fn make_on_seed(&self, seed: u64) -> Site {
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
        site.write("moves.txt", &self.script());
        let simulate = format!(
            "simulate plant.yaml --script moves.txt --duration {}m --every {}s --seed {seed}",
            self.minutes, self.every_s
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

    fn script(&self) -> String {
        let actuators = self
            .steps
            .iter()
            .filter_map(|step| step.0.strip_prefix("op "));
        let mut script: String = actuators
            .map(|name| format!("0 mode {name} man\n"))
            .collect();
        for minute in 1..self.minutes {
            for (command, values, held) in self.steps.iter().filter(|step| minute % step.2 == 0) {
                script += &format!("{minute}m {command} {}\n", values[(minute / held + 1) % 2]);
            }
        }
        script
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

/// A fitted value and its interval.
pub fn found(report: &Value, name: &str) -> (f64, [f64; 2]) {
    let parameter = &report["parameters"][name];
    let number = |value: &Value| value.as_f64().unwrap_or_else(|| panic!("{report:#}"));
    (
        number(&parameter["value"]),
        [0, 1].map(|end| number(&parameter["interval"][end])),
    )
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
