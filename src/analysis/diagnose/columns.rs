//! Finds the loops in a table: by a twin's pairing, by names such as `FIC101.PV`, or as told.

use anyhow::{Result, bail, ensure};

use super::Record;
use crate::input::table::{Column, Fill, Grid, Table, listed, split_unit};
use crate::twin::Twin;

/// Most samples of one loop.
const MAX_SAMPLES: usize = 5_000_000;

/// The columns that the user named. Without any, every loop that can be found is taken.
#[derive(Clone, Debug, Default)]
pub struct Named {
    pub pv: Option<String>,
    pub op: Option<String>,
    pub sp: Option<String>,
    pub mode: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Pv,
    Sp,
    Op,
    Position,
    Mode,
}

/// The role that the last or first word of a name gives a column, and the rest of the name.
fn role(name: &str) -> Option<(Role, &str)> {
    const WORDS: [(Role, &str); 5] = [
        (Role::Pv, "pv meas measurement ist istwert"),
        (Role::Sp, "sp sv spt setpoint soll sollwert"),
        (Role::Op, "op mv co out output stellwert"),
        (Role::Position, "position pos readback"),
        (Role::Mode, "mode manual man auto"),
    ];
    let name = split_unit(name).0;
    let is_break = |c: char| !c.is_alphanumeric();
    let (before, last) = name.rsplit_once(is_break).unwrap_or(("", name));
    [Some((last, before)), name.split_once(is_break)]
        .into_iter()
        .flatten()
        .find_map(|(word, stem)| {
            let (role, _) = WORDS.iter().find(|(_, list)| {
                list.split(' ')
                    .any(|known| known.eq_ignore_ascii_case(word))
            })?;
            Some((*role, stem.trim_matches(is_break)))
        })
}

fn stem(column: &Column) -> &str {
    role(&column.name)
        .map(|(_, stem)| stem)
        .filter(|stem| !stem.is_empty())
        .unwrap_or(&column.name)
}

struct Finder<'a> {
    table: &'a Table,
    twin: Option<&'a Twin>,
}

impl<'a> Finder<'a> {
    fn all(&self, wanted: Role) -> Vec<&'a Column> {
        let has_role =
            |column: &&Column| role(&column.name).is_some_and(|(role, _)| role == wanted);
        let is_usable = |column: &&Column| wanted == Role::Mode || !column.is_text();
        self.table
            .columns
            .iter()
            .filter(has_role)
            .filter(is_usable)
            .collect()
    }

    fn with_stem(&self, wanted: Role, name: &str) -> Option<&'a Column> {
        let fits = |column: &&Column| {
            role(&column.name).is_some_and(|(_, stem)| stem.eq_ignore_ascii_case(name))
        };
        self.all(wanted).into_iter().find(fits)
    }

    fn beside(&self, pv: &Column, wanted: Role) -> Option<&'a Column> {
        self.with_stem(wanted, role(&pv.name).map_or(&pv.name, |(_, stem)| stem))
    }

    /// A twin's loop may have several outputs.
    fn outputs_of(&self, pv: &Column) -> Vec<&'a Column> {
        let control_loop = |twin: &'a Twin| Some((twin, twin.find_loop(stem(pv)).ok()?));
        let Some((twin, index)) = self.twin.and_then(control_loop) else {
            return self.beside(pv, Role::Op).into_iter().collect();
        };
        let by_name_or_tag = |name: &String| {
            let tag = &twin.actuators[twin.find_actuator(name).ok()?].tag;
            self.with_stem(Role::Op, name)
                .or_else(|| self.with_stem(Role::Op, tag))
        };
        let names = twin.loops[index].actuator_names.iter();
        let outputs: Vec<_> = names.filter_map(by_name_or_tag).collect();
        if outputs.is_empty() {
            return self.beside(pv, Role::Op).into_iter().collect();
        }
        outputs
    }

    /// Each loop's measurement and output.
    fn pairs(
        &self,
        named: &Named,
        notes: &mut Vec<String>,
    ) -> Result<Vec<(&'a Column, &'a Column)>> {
        let given = |name: &Option<String>| {
            name.as_deref()
                .map(|name| self.table.numbers(name))
                .transpose()
        };
        let (pv, op) = (given(&named.pv)?, given(&named.op)?);
        let pvs = pv.map_or_else(|| self.all(Role::Pv), |pv| vec![pv]);
        let ops = op.map_or_else(|| self.all(Role::Op), |op| vec![op]);
        if let ([pv], [op]) = (&pvs[..], &ops[..]) {
            return Ok(vec![(pv, op)]);
        }
        let pair = |&pv: &&'a Column| self.outputs_of(pv).into_iter().map(move |op| (pv, op));
        let wanted = |(_, found): &(&Column, &Column)| op.is_none_or(|op| op.name == found.name);
        let mut pairs: Vec<_> = pvs.iter().flat_map(pair).filter(wanted).collect();
        let controlled: Vec<_> = pvs
            .iter()
            .copied()
            .filter(|pv| self.beside(pv, Role::Sp).is_some())
            .collect();
        if pairs.is_empty() && !ops.is_empty() && controlled.len() == ops.len() {
            notes.push(
                "measurements and outputs are paired in the order of their \
                 columns (--twin, or --pv and --op, pair them otherwise)"
                    .to_owned(),
            );
            pairs = controlled.iter().copied().zip(ops).collect();
        }
        if pairs.is_empty() {
            let names = listed(self.table.columns.iter().map(|column| column.name.as_str()));
            bail!(
                "no loop found; name its measurement with --pv and its controller output \
                 with --op. The columns are {names}"
            );
        }
        let unpaired: Vec<_> = controlled
            .into_iter()
            .filter(|pv| pairs.iter().all(|pair| pair.0.name != pv.name))
            .map(stem)
            .collect();
        if op.is_none() && !unpaired.is_empty() {
            notes.push(format!(
                "left out for want of an output column: {}",
                listed(unpaired)
            ));
        }
        Ok(pairs)
    }
}

/// Of these twins, the one whose run the table most looks like.
pub fn likeliest_twin(table: &Table, twins: impl IntoIterator<Item = Twin>) -> Option<Twin> {
    let likeness = |twin: &Twin| {
        let columns = twin.columns();
        let known = |column: &&Column| columns.iter().any(|known| known.name == column.name);
        table.columns.iter().filter(known).count()
    };
    let with_role = table
        .columns
        .iter()
        .filter(|column| role(&column.name).is_some())
        .count();
    twins
        .into_iter()
        .max_by_key(|twin| (likeness(twin), std::cmp::Reverse(twin.name.len())))
        .filter(|twin| likeness(twin) >= with_role.max(2))
}

/// One record for each loop and actuator, sampled every `period_s` or else as its measurement is.
pub fn records(
    table: &Table,
    twin: Option<&Twin>,
    named: &Named,
    period_s: Option<f64>,
    notes: &mut Vec<String>,
) -> Result<Vec<Record>> {
    let finder = Finder { table, twin };
    let pairs = finder.pairs(named, notes)?;
    let is_alone = pairs.iter().all(|(pv, _)| pv.name == pairs[0].0.name);
    ensure!(
        is_alone || (named.sp.is_none() && named.mode.is_none()),
        "the file has several loops, so --sp and --mode need --pv"
    );
    let sp = named
        .sp
        .as_deref()
        .map(|name| table.numbers(name))
        .transpose()?;
    let mode = named
        .mode
        .as_deref()
        .map(|name| table.column(name))
        .transpose()?;
    let mut records = Vec::new();
    for (pv, op) in pairs {
        ensure!(pv.name != op.name, "--pv and --op name the same column");
        let companion = |role| {
            finder
                .beside(pv, role)
                .or(finder.with_stem(role, "").filter(|_| is_alone))
        };
        let (sp, mode) = (
            sp.or_else(|| companion(Role::Sp)),
            mode.or_else(|| companion(Role::Mode)),
        );
        let grid = table.grid(period_s.or(table.usual_period_of(pv)).or(Some(1.0)))?;
        ensure!(
            grid.len <= MAX_SAMPLES,
            "a sample every {} s makes more than {MAX_SAMPLES} samples; give a longer --period",
            grid.period_s
        );
        let position = finder.beside(op, Role::Position);
        let manual = mode.and_then(|mode| manual(table, mode, &grid));
        if twin.is_none() {
            let used = [
                Some(pv),
                Some(op),
                sp,
                position,
                mode.filter(|_| manual.is_some()),
            ];
            let roles = ["PV", "OP", "SP", "position", "mode"].iter().zip(used);
            let parts: Vec<_> = roles
                .filter_map(|(role, column)| Some(format!("{role} from \"{}\"", column?.name)))
                .collect();
            notes.push(parts.join(", "));
        }
        let mut record = Record {
            name: stem(pv).to_owned(),
            actuator: Some(stem(op).to_owned()).filter(|name| name != stem(pv)),
            period_s: grid.period_s,
            pv: table.resample(pv, &grid, Fill::Linear),
            op: table.resample(op, &grid, Fill::Hold),
            sp: sp.map_or(Vec::new(), |sp| table.resample(sp, &grid, Fill::Hold)),
            position: position.map_or(Vec::new(), |position| {
                table.resample(position, &grid, Fill::Linear)
            }),
            manual: manual.unwrap_or_default(),
            pv_unit: pv.unit.clone().unwrap_or_default(),
            op_unit: op.unit.clone().unwrap_or_default(),
            ..Record::default()
        };
        twin.inspect(|twin| record.describe_from(twin));
        records.push(record);
    }
    Ok(records)
}

/// When the loop was open. Numeric mode codes differ between makers, so they are not read.
fn manual(table: &Table, mode: &Column, grid: &Grid) -> Option<Vec<bool>> {
    let name = mode.name.to_lowercase();
    let says = |word: &str| {
        name.split(|c: char| !c.is_alphanumeric())
            .any(|part| part == word)
    };
    let open_value = match () {
        () if mode.is_text() || says("manual") || says("man") => 1.0,
        () if says("auto") => 0.0,
        () => return None,
    };
    let is_open = |value: f64| match mode.label(value).map(str::to_lowercase) {
        Some(word) => {
            ["man", "iman", "hand"]
                .iter()
                .any(|open| word.starts_with(open))
                || word == "m"
        }
        None => value == open_value,
    };
    Some(
        table
            .resample(mode, grid, Fill::Hold)
            .into_iter()
            .map(is_open)
            .collect(),
    )
}

impl Record {
    /// Takes units and ranges from the twin's signals of the same names.
    pub fn describe_from(&mut self, twin: &Twin) {
        let unit = |unit: &str| {
            if unit == "-" {
                String::new()
            } else {
                unit.to_owned()
            }
        };
        if let Ok(index) = twin.find_measurement(&self.name) {
            let measurement = &twin.measurements[index];
            self.pv_unit = unit(&measurement.unit);
            self.sensor_delay_s = measurement.delay_s;
            self.pv_span = Some(measurement.range[1] - measurement.range[0]);
        }
        if let Some(index) = self
            .actuator
            .as_deref()
            .and_then(|name| twin.find_actuator(name).ok())
        {
            let actuator = &twin.actuators[index];
            self.op_unit = unit(&actuator.unit);
            self.op_limits = Some(actuator.range.into());
            self.actuator_lag_s = Some(actuator.lag_s);
            self.may_idle = true;
        }
    }
}
