//! Checks that each gas flow does as it is told. The linearising law takes that for granted: with a
//! fan down it would cut the recirculation to suit air that never comes.

use serde::{Deserialize, Serialize};

use super::{GAS_FLOWS, PRIMARY_AIR};
use crate::control::filter::Lag;
use crate::control::port::Port;
use crate::math::ramp::approach;
use crate::plants::Sensed;

/// A flow has failed when it is out by this share of itself plus this share of span, for this long.
const TOLERATED_SHARE: f64 = 0.2;
const TOLERATED_SPANS: f64 = 0.03;
const PATIENCE_S: f64 = 20.0;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Flow {
    rate_limited: f64,
    expected: Lag,
    astray_s: f64,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct DeliveryCheck {
    flows: [Option<Flow>; 3],
}

impl DeliveryCheck {
    /// Call it once a scan. A flow whose meter is not good gets the benefit of the doubt.
    pub fn failure(&mut self, sensed: &Sensed<'_>, ports: &[Port]) -> Option<String> {
        let mut failure = None;
        for (index, flow) in self.flows.iter_mut().enumerate() {
            let (actuator, command) = (
                &sensed.twin.actuators[PRIMARY_AIR + index],
                ports[PRIMARY_AIR + index].previous,
            );
            let flow = flow.get_or_insert(Flow {
                rate_limited: command,
                expected: Lag::at(command),
                astray_s: 0.0,
            });
            let largest_step = actuator.rate_per_s.unwrap_or(f64::INFINITY) * sensed.step_s;
            flow.rate_limited = approach(flow.rate_limited, command, largest_step);
            let expected = flow
                .expected
                .step(flow.rate_limited, actuator.lag_s, sensed.step_s);
            let tolerance = TOLERATED_SHARE * expected + TOLERATED_SPANS * actuator.span();
            let measured = sensed.readings[GAS_FLOWS + index]
                .usable()
                .unwrap_or(expected);
            flow.astray_s = if (measured - expected).abs() > tolerance {
                flow.astray_s + sensed.step_s
            } else {
                0.0
            };
            if flow.astray_s >= PATIENCE_S {
                let meter = &sensed.twin.measurements[GAS_FLOWS + index];
                failure = Some(format!(
                    "{} {} is far from its command",
                    meter.tag, meter.title
                ));
            }
        }
        failure
    }
}
