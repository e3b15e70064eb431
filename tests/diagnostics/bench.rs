//! A PI loop around a lag and a delay, whose faults are known because they are put there.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use stoker::analysis::diagnose::{Health, Record, diagnose};
use stoker::math::noise::WhiteNoise;

#[derive(Clone, Copy)]
pub struct Bench {
    pub samples: usize,
    pub lag: f64,
    pub delay: usize,
    pub kp: f64,
    pub ti: f64,
    /// Band and slip of the valve, after Kano et al.: once it moves, it slides on until it reverses.
    pub valve: (f64, f64),
    /// Amplitude and period of a sine that is added to the valve's effect.
    pub sine: (f64, f64),
    /// The size of a load step halfway through.
    pub load_step: f64,
    pub noise: f64,
}

pub const FLOW: Bench = Bench {
    samples: 1000,
    lag: 4.0,
    delay: 2,
    kp: 0.3,
    ti: 4.0,
    valve: (0.0, 0.0),
    sine: (0.0, 1.0),
    load_step: 0.0,
    noise: 0.05,
};
pub const TEMPERATURE: Bench = Bench {
    samples: 1400,
    lag: 30.0,
    delay: 6,
    kp: 1.5,
    ti: 25.0,
    ..FLOW
};

impl Bench {
    pub fn record(self, seed: u64) -> Record {
        const RUN_IN: usize = 200;
        let mut random = WhiteNoise::new(seed, "bench");
        let mut pipe = VecDeque::from(vec![0.0; self.delay]);
        let (mut state, mut integral, mut load, mut stem, mut sliding) = (0.0, 0.0, 0.0, 0.0, 0.0);
        let mut record = Record {
            name: "bench".to_owned(),
            period_s: 1.0,
            ..Record::default()
        };
        for at in 0..RUN_IN + self.samples {
            let pv = state + self.noise * random.draw();
            integral += self.kp * (1.0 - pv) / self.ti;
            let op = (self.kp * (1.0 - pv) + integral).clamp(-50.0, 50.0);
            let (pull, friction) = (op - stem, (self.valve.0 - self.valve.1) / 2.0);
            let moves = pull.abs() > friction + self.valve.1 || pull * sliding > friction;
            sliding = if moves { pull.signum() } else { 0.0 };
            if moves {
                stem = op - sliding * friction;
            }
            load = 0.98 * load + 0.03 * random.draw();
            let step = if at > RUN_IN + self.samples / 2 {
                self.load_step
            } else {
                0.0
            };
            pipe.push_back(
                stem + load + step + self.sine.0 * (TAU * at as f64 / self.sine.1).sin(),
            );
            state += (1.0 - (-1.0 / self.lag).exp()) * (pipe.pop_front().unwrap() - state);
            if at >= RUN_IN {
                record.pv.push(80.0 + pv);
                record.op.push(50.0 + op);
                record.sp.push(81.0);
            }
        }
        record
    }

    /// The diagnoses of the first few seeds.
    pub fn healths(self) -> impl Iterator<Item = Health> {
        (1..=4).map(move |seed| health(self.record(seed)))
    }
}

pub fn health(record: Record) -> Health {
    diagnose(&[record]).remove(0)
}
