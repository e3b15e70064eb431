//! A sampled linear plant with dead times, and the model of it that a slower controller needs.

use nalgebra::{DMatrix, RowDVector};

use super::dense::assemble;
use super::state_space::StateSpace;

/// One delayed copy of an input. An input may reach different outputs through different taps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tap {
    pub input: usize,
    pub delay_s: f64,
}

/// A plant that advances in steps: `x ← Ax + Bw`, then `y = Cx + Dw`, where `w` holds the taps.
///
/// A delay that is no whole number of steps is interpolated between its two neighbours.
#[derive(Debug, Clone)]
pub struct Sampled {
    /// One column of `b` and `d` a tap.
    pub system: StateSpace,
    pub step_s: f64,
    pub inputs: usize,
    pub taps: Vec<Tap>,
    pub output_delays_s: Vec<f64>,
}

/// A plant as seen once a control period: `x ← Ax + Bu`, `y = Cx`, with no dead time left outside.
///
/// `u` is the command that a ramp over the period ends on. The plant's own states come first.
#[derive(Debug, Clone)]
pub struct Lifted {
    pub a: DMatrix<f64>,
    pub b: DMatrix<f64>,
    pub c: DMatrix<f64>,
}

/// A delay as whole steps and the fraction of one more.
pub fn split_delay(delay_s: f64, step_s: f64) -> (usize, f64) {
    let steps = delay_s / step_s;
    if (steps - steps.round()).abs() < 1e-9 {
        (steps.round() as usize, 0.0)
    } else {
        (steps as usize, steps.fract())
    }
}

impl Sampled {
    /// A sampled system with no dead time.
    pub fn new(system: StateSpace, step_s: f64) -> Self {
        Self {
            step_s,
            inputs: system.inputs(),
            taps: (0..system.inputs())
                .map(|input| Tap {
                    input,
                    delay_s: 0.0,
                })
                .collect(),
            output_delays_s: vec![0.0; system.outputs()],
            system,
        }
    }

    /// The plant with only its first `inputs` inputs; the rest stay at zero.
    pub fn with_first_inputs(mut self, inputs: usize) -> Self {
        let kept: Vec<_> = (0..self.taps.len())
            .filter(|&tap| self.taps[tap].input < inputs)
            .collect();
        self.system.b = self.system.b.select_columns(&kept);
        self.system.d = self.system.d.select_columns(&kept);
        self.taps.retain(|tap| tap.input < inputs);
        self.inputs = inputs;
        self
    }

    /// Feeds an input's taps, undelayed, from a new state that decays with `tau_s`, and gives that state.
    pub fn internalise(&mut self, input: usize, tau_s: f64) -> usize {
        let state = self.system.states();
        let mut system = self.system.with_more_states(1);
        for tap in (0..self.taps.len()).filter(|&tap| self.taps[tap].input == input) {
            system
                .a
                .column_mut(state)
                .axpy(1.0, &system.b.column(tap), 1.0);
            system
                .c
                .column_mut(state)
                .axpy(1.0, &system.d.column(tap), 1.0);
        }
        system.a[(state, state)] = (-self.step_s / tau_s).exp();
        self.system = system;
        state
    }

    /// Puts a first-order lag before an input, as an actuator does.
    pub fn lag_input(&mut self, input: usize, lag_s: f64) {
        if lag_s <= 0.0 {
            return;
        }
        let keep = (-self.step_s / lag_s).exp();
        for tap in (0..self.taps.len()).filter(|&tap| self.taps[tap].input == input) {
            let lag = self.system.states();
            let mut system = self.system.with_more_states(1);
            system.b[(lag, tap)] = 1.0;
            system.a.set_column(lag, &(system.b.column(tap) * keep));
            system.b.column_mut(tap).scale_mut(1.0 - keep);
            system.c.set_column(lag, &self.system.d.column(tap));
            system.d.column_mut(tap).fill(0.0);
            self.system = system;
        }
    }

    /// Puts a first-order lag after an output, as a sensor does.
    pub fn lag_output(&mut self, output: usize, lag_s: f64) {
        if lag_s <= 0.0 {
            return;
        }
        let keep = (-self.step_s / lag_s).exp();
        let lag = self.system.states();
        let mut system = self.system.with_more_states(1);
        let reads = system.c.row(output) * (1.0 - keep);
        system.b.set_row(
            lag,
            &(&reads * &system.b + system.d.row(output) * (1.0 - keep)),
        );
        system.a.set_row(lag, &(&reads * &system.a));
        system.a[(lag, lag)] = keep;
        system.c.row_mut(output).fill(0.0);
        system.d.row_mut(output).fill(0.0);
        system.c[(output, lag)] = 1.0;
        self.system = system;
    }

    /// The number of states that [`Self::lift`] gives, known before any large matrix is built.
    pub fn lifted_states(&self, steps: usize) -> usize {
        let past_inputs: usize = (0..self.inputs)
            .map(|input| self.past_commands(input, steps))
            .sum();
        let past_outputs: usize = (0..self.system.outputs())
            .map(|output| self.past_readings(output, steps).0)
            .sum();
        self.system.states() + past_inputs + past_outputs
    }

    /// The model over `steps` steps of a controller that ramps each move in over its period.
    /// Output delays round to whole steps.
    pub fn lift(&self, steps: usize) -> Lifted {
        let StateSpace { a, b, c, d } = &self.system;
        let layout = Layout::new(self, steps);
        let (own, width) = (self.system.states(), layout.states + self.inputs);
        // Everything is written as a linear function of the lifted state and the new command.
        let mut state = DMatrix::identity(own, width);
        let mut next = DMatrix::zeros(layout.states, width);
        for step in 0..steps {
            let mut taps = DMatrix::zeros(self.taps.len(), width);
            for (row, tap) in self.taps.iter().enumerate() {
                let (whole, fraction) = split_delay(tap.delay_s, self.step_s);
                let at = |back: usize| (step as f64 + 1.0 - back as f64) / steps as f64;
                let mut value = layout.command(tap.input, at(whole), width) * (1.0 - fraction);
                if fraction > 0.0 {
                    value += layout.command(tap.input, at(whole + 1), width) * fraction;
                }
                taps.set_row(row, &value);
            }
            state = a * state + b * &taps;
            for (output, chain) in layout.readings.iter().enumerate() {
                if !chain.is_empty() && self.past_readings(output, steps).1 == step {
                    next.set_row(
                        chain.start,
                        &(c.row(output) * &state + d.row(output) * &taps),
                    );
                }
            }
        }
        next.rows_mut(0, own).copy_from(&state);
        let mut reads = assemble(c.nrows(), layout.states, &[((0, 0), c)]);
        for (input, chain) in layout
            .commands
            .iter()
            .enumerate()
            .filter(|(_, chain)| !chain.is_empty())
        {
            next[(chain.start, layout.states + input)] = 1.0;
        }
        for (output, chain) in layout
            .readings
            .iter()
            .enumerate()
            .filter(|(_, chain)| !chain.is_empty())
        {
            reads.row_mut(output).fill(0.0);
            reads[(output, chain.end - 1)] = 1.0;
        }
        for link in layout
            .commands
            .iter()
            .chain(&layout.readings)
            .flat_map(|chain| chain.clone().skip(1))
        {
            next[(link, link - 1)] = 1.0;
        }
        Lifted {
            a: next.columns(0, layout.states).into(),
            b: next.columns(layout.states, self.inputs).into(),
            c: reads,
        }
    }

    /// How many earlier periods' commands still act on the plant.
    fn past_commands(&self, input: usize, steps: usize) -> usize {
        let taps = self.taps.iter().filter(|tap| tap.input == input);
        taps.map(|tap| {
            let (whole, fraction) = split_delay(tap.delay_s, self.step_s);
            let earliest = (1.0 - whole as f64 - fraction.ceil()) / steps as f64;
            (1.0 - earliest.floor()) as usize
        })
        .max()
        .unwrap_or(0)
    }

    /// How many readings of an output are in transit, and the step of a period that takes them.
    fn past_readings(&self, output: usize, steps: usize) -> (usize, usize) {
        let delay = (self.output_delays_s[output] / self.step_s).round() as usize;
        let direct = self.system.d.row(output).iter().any(|&gain| gain != 0.0);
        let count = if delay > 0 || direct {
            delay / steps + 1
        } else {
            0
        };
        (count, steps - 1 - delay % steps)
    }
}

/// Where the lifted state keeps past commands and readings, newest first.
struct Layout {
    commands: Vec<std::ops::Range<usize>>,
    readings: Vec<std::ops::Range<usize>>,
    states: usize,
}

impl Layout {
    fn new(plant: &Sampled, steps: usize) -> Self {
        let mut states = plant.system.states();
        let mut reserve = |count: usize| {
            states += count;
            states - count..states
        };
        let commands = (0..plant.inputs)
            .map(|input| reserve(plant.past_commands(input, steps)))
            .collect();
        let readings = (0..plant.system.outputs())
            .map(|output| reserve(plant.past_readings(output, steps).0))
            .collect();
        Self {
            commands,
            readings,
            states,
        }
    }

    /// An input's command `periods` after this period began: the new command at 1, the last at 0.
    fn command(&self, input: usize, periods: f64, width: usize) -> RowDVector<f64> {
        let column = |knot: f64| match knot >= 1.0 {
            true => self.states + input,
            false => self.commands[input].start + (-knot) as usize,
        };
        let (before, share) = (periods.floor(), periods - periods.floor());
        let mut row = RowDVector::zeros(width);
        row[column(before)] = 1.0 - share;
        if share > 0.0 {
            row[column(before + 1.0)] = share;
        }
        row
    }
}
