//! What the MPC believes and intends, in an operator's words.

use super::mpc::Built;
use crate::control::estimator::Drift;
use crate::control::mpc::horizon::{Limit, Restricted};
use crate::control::mpc::{Mpc, Plan, Waypoint};
use crate::math::qp::Side;
use crate::plants::Insight;
use crate::twin::{Label, Signal, Twin};
use crate::words::duration_text;

pub(super) fn explain(twin: &Twin, built: &Built, controller: &Mpc) -> Vec<Insight> {
    let labels = Labels { twin, built };
    let mut lines = match controller.plan() {
        Some(plan) => labels.plan(plan),
        None => vec![Insight::new(
            "Plan",
            "none: it only tracks, and keeps its estimates fresh",
        )],
    };
    let (estimator, estimate) = (&built.design.estimator, controller.estimate());
    let wanders = estimator.model.wanders.iter().filter_map(|wander| {
        let name = twin.random[wander.source].name.replace('_', " ");
        Some(Insight::new(
            format!("Estimated {name}"),
            format!(
                "{:+.1} σ from its mean",
                estimate.0.get(wander.state)? / wander.sigma
            ),
        ))
    });
    lines.extend(wanders);
    lines.extend(estimator.drift_sizes(estimate).map(|(drift, size)| {
        let label = match drift {
            Drift::Output(output) => labels.output(output),
            Drift::Input(input) => labels.input(input),
        };
        let sign = if size < 0.0 { "" } else { "+" };
        Insight::new(
            format!("{} bias", label.title),
            format!("{sign}{} against the model", label.text(size)),
        )
    }));
    lines
}

struct Labels<'a> {
    twin: &'a Twin,
    built: &'a Built,
}

impl Labels<'_> {
    fn input(&self, input: usize) -> Label<'_> {
        self.twin.label(Signal::Actuator(input))
    }

    fn output(&self, output: usize) -> Label<'_> {
        self.twin
            .label(Signal::Measurement(self.built.wiring.measurements[output]))
    }

    fn plan(&self, plan: &Plan) -> Vec<Insight> {
        let design = &self.built.design;
        let model = &design.estimator.model;
        let limits: Vec<String> = plan
            .limits(design)
            .iter()
            .map(|limit| self.limit(limit))
            .collect();
        let waypoints = plan.waypoints(design);
        let shown = [waypoints.len() / 3, waypoints.len() * 2 / 3]
            .map(|index| &waypoints[index.min(waypoints.len() - 1)]);
        let [soon, later] = shown.map(|waypoint| duration_text(waypoint.after_s));
        let course = |label: Label<'_>, value: &dyn Fn(&Waypoint) -> f64, last: f64| {
            let decimals = label.decimals;
            let text = format!(
                "{:.decimals$} > {:.decimals$} > {}",
                value(shown[0]),
                value(shown[1]),
                label.text(last)
            );
            Insight::new(label.title, text)
        };
        let mut lines = vec![
            Insight::new(
                "Limits",
                if limits.is_empty() {
                    "none binds".to_owned()
                } else {
                    limits.join("; ")
                },
            ),
            Insight::new("Plan", format!("in {soon} > in {later} > at rest")),
        ];
        for (index, input) in model.inputs.iter().enumerate() {
            lines.push(match plan.problem.free[index] {
                true => course(
                    self.input(index),
                    &|waypoint| waypoint.commands[index],
                    input.nominal + plan.target.inputs[index],
                ),
                false => Insight::new(self.input(index).title, "not free, taken as given"),
            });
        }
        for (index, output) in model.outputs.iter().enumerate() {
            lines.push(course(
                self.output(index),
                &|waypoint| waypoint.outputs[index],
                output.nominal + plan.target.outputs[index],
            ));
        }
        lines
    }

    fn limit(&self, limit: &Limit) -> String {
        let pick = |lower, upper| {
            if limit.side == Side::Lower {
                lower
            } else {
                upper
            }
        };
        let (label, state) = match limit.on {
            Restricted::Speed(input) => (
                self.input(input),
                pick("falling at full speed", "rising at full speed"),
            ),
            Restricted::Position(input) => (self.input(input), pick("at minimum", "at maximum")),
            Restricted::Output(output) => (
                self.output(output),
                pick("at its low limit", "at its high limit"),
            ),
        };
        match limit.after_s > self.built.design.estimator.period_s() {
            true => format!(
                "{} {state} in {}",
                label.title,
                duration_text(limit.after_s)
            ),
            false => format!("{} {state}", label.title),
        }
    }
}
