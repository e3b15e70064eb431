//! A linear plant stepped scan by scan, to close loops around.

use nalgebra::DVector;
use stoker::control::model::{Input, Model, Output};
use stoker::control::period::Situation;
use stoker::control::port::Port;
use stoker::math::sampled::Sampled;
use stoker::math::state_space::StateSpace;

/// A model at a 1 s scan whose actuators run from −1 to 1 at up to 0.02 a second.
pub fn model(system: &StateSpace) -> Model {
    Model {
        plant: Sampled::new(system.discretise(1.0).unwrap(), 1.0),
        inputs: vec![
            Input {
                nominal: 0.0,
                min: -1.0,
                max: 1.0,
                rate_per_s: 0.02
            };
            system.inputs()
        ],
        outputs: vec![
            Output {
                nominal: 0.0,
                noise: 0.01,
                drift_per_hour: 0.2
            };
            system.outputs()
        ],
        wanders: Vec::new(),
    }
}

pub struct Rig {
    plant: Sampled,
    state: DVector<f64>,
    /// Every scan's commands and undelayed outputs.
    pub commands: Vec<Vec<f64>>,
    outputs: Vec<Vec<f64>>,
    pub setpoints: Vec<Option<f64>>,
    pub free: Vec<bool>,
    pub input_offsets: Vec<f64>,
    /// NaN makes a reading bad.
    pub output_offsets: Vec<f64>,
}

impl Rig {
    pub fn new(plant: &Sampled) -> Self {
        let (inputs, outputs) = (plant.inputs, plant.system.outputs());
        Self {
            plant: plant.clone(),
            state: DVector::zeros(plant.system.states()),
            commands: vec![vec![0.0; inputs]],
            outputs: vec![vec![0.0; outputs]],
            setpoints: vec![Some(0.0); outputs],
            free: vec![true; inputs],
            input_offsets: vec![0.0; inputs],
            output_offsets: vec![0.0; outputs],
        }
    }

    pub fn reading(&self, output: usize) -> f64 {
        ago(&self.outputs, self.plant.output_delays_s[output])[output] + self.output_offsets[output]
    }

    pub fn command(&self, input: usize) -> f64 {
        ago(&self.commands, 0.0)[input]
    }

    pub fn run(&mut self, scans: usize, mut controller: impl FnMut(&mut Situation)) {
        for _ in 0..scans {
            let readings = (0..self.setpoints.len())
                .map(|output| Some(self.reading(output)).filter(|value| value.is_finite()));
            let port = |(input, &free)| Port {
                free,
                ..Port::at(self.command(input), -1.0, 1.0)
            };
            let mut ports: Vec<Port> = self.free.iter().enumerate().map(port).collect();
            controller(&mut Situation {
                readings: &readings.collect::<Vec<_>>(),
                setpoints: &self.setpoints,
                ports: &mut ports,
            });
            self.commands
                .push(ports.iter().map(|port| port.command).collect());

            let taps = self.plant.taps.iter().map(|tap| {
                let at = |delay_s| ago(&self.commands, delay_s)[tap.input];
                let share = tap.delay_s.fract();
                at(tap.delay_s.floor()) * (1.0 - share)
                    + at(tap.delay_s.ceil()) * share
                    + self.input_offsets[tap.input]
            });
            let taps = DVector::from(taps.collect::<Vec<_>>());
            let system = &self.plant.system;
            self.state = &system.a * &self.state + &system.b * &taps;
            self.outputs.push(
                (&system.c * &self.state + &system.d * taps)
                    .as_slice()
                    .to_vec(),
            );
        }
    }

    /// The largest change of an actuator's command from one scan to the next.
    pub fn fastest_move(&self, input: usize) -> f64 {
        self.commands
            .windows(2)
            .map(|pair| (pair[1][input] - pair[0][input]).abs())
            .fold(0.0, f64::max)
    }
}

fn ago(history: &[Vec<f64>], scans: f64) -> &[f64] {
    &history[(history.len() - 1).saturating_sub(scans as usize)]
}
