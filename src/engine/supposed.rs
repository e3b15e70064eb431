//! The process as the control room supposes it to be, while something hidden acts on the real one.
//!
//! The real model's state would betray a hidden upset to a look-ahead: a gap in the fuel is on the
//! grate minutes before it is felt. So a second model runs on the inputs that the operator knows of.

use serde::{Deserialize, Serialize};

use crate::math::ramp::Ramp;
use crate::plants::{Inputs, Model};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Supposed {
    pub model: Box<dyn Model>,
    /// The disturbances as openly ordered.
    pub ordered: Vec<Ramp>,
    /// The next three are the field's values of the same names, without what is hidden.
    pub disturbances: Vec<f64>,
    pub delivered: Vec<f64>,
    pub mean_delivered: Vec<f64>,
}

impl Supposed {
    /// If the two have parted so far that this model leaves its range, it starts again from `real`.
    pub fn step(&mut self, real: &(dyn Model + 'static), random: &[f64], step_s: f64) {
        let inputs = Inputs {
            actuators: &self.mean_delivered,
            disturbances: &self.disturbances,
            random,
        };
        if self.model.step(inputs, step_s).is_err() {
            self.model = dyn_clone::clone_box(real);
        }
    }
}
