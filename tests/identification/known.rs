//! Records of plants whose equations are known, integrated here in small Euler steps.

use stoker::analysis::identify::{Model, Record, Request, Transfer, design_loops, identify};
use stoker::input::table::{Clock, Column, Table};
use stoker::math::noise::WhiteNoise;

/// `gain · e^(−delay s) / Π(lag s + 1)`, with an input held for each second.
fn respond(input: &[f64], gain: f64, lags: &[f64], delay: usize) -> Vec<f64> {
    const STEPS: usize = 500;
    let mut states = vec![input[0]; lags.len()];
    let sample = |at: usize| {
        let now = gain * states[lags.len() - 1];
        for _ in 0..STEPS {
            let mut feed = input[at.saturating_sub(delay)];
            for (state, lag) in states.iter_mut().zip(lags) {
                *state += (feed - *state) / lag / STEPS as f64;
                feed = *state;
            }
        }
        now
    };
    (0..input.len()).map(sample).collect()
}

/// Random levels about 50, each held for `hold` samples.
fn steps(name: &str, len: usize, hold: usize) -> Vec<f64> {
    let mut random = WhiteNoise::new(1, name);
    (0..len.div_ceil(hold))
        .flat_map(|_| vec![50.0 + 5.0 * random.draw(); hold])
        .take(len)
        .collect()
}

fn measured(name: &str, parts: &[Vec<f64>], noise: f64) -> Vec<f64> {
    let mut random = WhiteNoise::new(1, name);
    (0..parts[0].len())
        .map(|at| parts.iter().map(|part| part[at]).sum::<f64>() + noise * random.draw())
        .collect()
}

fn fit(inputs: &[&[f64]], outputs: &[&[f64]]) -> anyhow::Result<Model> {
    let names = |prefix, count| {
        (0..count)
            .map(|at| format!("{prefix}{at}"))
            .collect::<Vec<_>>()
    };
    let request = Request {
        inputs: names("u", inputs.len()),
        outputs: names("y", outputs.len()),
        ..Request::default()
    };
    let series = request
        .inputs
        .iter()
        .chain(&request.outputs)
        .zip(inputs.iter().chain(outputs));
    let columns = series
        .map(|(name, values)| Column::new(name, None, values.to_vec()))
        .collect();
    let times = (0..inputs[0].len()).map(|at| at as f64).collect();
    identify(
        Record::from_table(
            &Table {
                clock: Clock::Elapsed,
                times,
                columns,
                notes: Vec::new(),
            },
            &request,
        )?,
        &|| (),
    )
}

#[track_caller]
fn assert_path(transfer: &Transfer, gain: f64, lags_s: &[f64], delay_s: f64, share: f64) {
    let near = |found: f64, wanted: f64| (found / wanted - 1.0).abs() < share;
    assert!(
        near(transfer.gain, gain) && transfer.is_plain() && transfer.lags_s.len() == lags_s.len(),
        "{transfer:?}"
    );
    assert!(
        transfer
            .lags_s
            .iter()
            .zip(lags_s)
            .all(|(found, wanted)| near(*found, *wanted)),
        "{transfer:?}"
    );
    assert!((transfer.delay_s - delay_s).abs() < 1.0, "{transfer:?}");
}

fn warns(model: &Model, words: &str) -> bool {
    model.warnings.iter().any(|warning| warning.contains(words))
}

/// The distillation column of Wood and Berry (1973), with seconds for its minutes: reflux and
/// steam, then the top and bottom compositions.
pub fn wood_berry() -> [Vec<f64>; 4] {
    let (reflux, steam) = (steps("reflux", 900, 40), steps("steam", 900, 55));
    let top = measured(
        "top",
        &[
            respond(&reflux, 12.8, &[16.7], 1),
            respond(&steam, -18.9, &[21.0], 3),
        ],
        1.0,
    );
    let bottom = measured(
        "bottom",
        &[
            respond(&reflux, 6.6, &[10.9], 7),
            respond(&steam, -19.4, &[14.4], 3),
        ],
        1.0,
    );
    [reflux, steam, top, bottom]
}

#[test]
fn the_wood_berry_column_is_recovered_and_paired() {
    let [reflux, steam, top, bottom] = wood_berry();
    let model = fit(&[&steam, &reflux], &[&top, &bottom]).unwrap();
    assert_eq!(model.warnings, [""; 0]);
    let expected = [
        [(-18.9, 21.0, 3.0), (12.8, 16.7, 1.0)],
        [(-19.4, 14.4, 3.0), (6.6, 10.9, 7.0)],
    ];
    for (output, row) in expected.iter().enumerate() {
        assert_eq!(model.paths(output).count(), 2);
        for (input, transfer) in model.paths(output) {
            assert_path(&transfer, row[input].0, &[row[input].1], row[input].2, 0.02);
        }
    }
    // Its published relative gain is 2.01, for reflux on the top and steam on the bottom.
    let loops = design_loops(&model, &mut Vec::new());
    assert_eq!(
        loops
            .iter()
            .map(|item| (item.output, item.input))
            .collect::<Vec<_>>(),
        [(0, 1), (1, 0)]
    );
    assert!((loops[0].relative_gain - 2.01).abs() < 0.05);
}

#[test]
fn order_and_delay_are_chosen_and_an_idle_input_gets_no_path() {
    let (input, idle) = (steps("u", 1500, 90), steps("idle", 1500, 70));
    let mut output = measured("y", &[respond(&input, -2.0, &[40.0, 12.0], 25)], 0.05);
    output[300..360].fill(f64::NAN);
    let model = fit(&[&input, &idle], &[&output]).unwrap();
    let paths: Vec<_> = model.paths(0).collect();
    assert_eq!(paths.len(), 1);
    assert_path(&paths[0].1, -2.0, &[40.0, 12.0], 25.0, 0.05);
    assert!(model.outputs[0].fit.unwrap() > 98.0);
}

#[test]
fn an_inverse_response_is_fitted() {
    let input = steps("u", 1200, 80);
    let output = measured(
        "y",
        &[
            respond(&input, 3.0, &[30.0], 0),
            respond(&input, -2.0, &[5.0], 0),
        ],
        0.05,
    );
    let (_, transfer) = fit(&[&input], &[&output]).unwrap().paths(0).next().unwrap();
    // 3/(30 s + 1) - 2/(5 s + 1) has the numerator 1 - 45 s.
    assert!(
        (transfer.gain - 1.0).abs() < 0.02 && (transfer.numerator[0] + 45.0).abs() < 2.0,
        "{transfer:?}"
    );
}

#[test]
fn a_single_loop_gets_the_simc_settings() {
    let input = steps("u", 1500, 150);
    let model = fit(
        &[&input],
        &[&measured("y", &[respond(&input, 2.0, &[50.0], 20)], 0.05)],
    )
    .unwrap();
    let tuned = design_loops(&model, &mut Vec::new()).remove(0);
    // With half a sample added to the delay: 50 / (2 · 2 · 20.5), and the lag.
    assert!(
        (tuned.gain - 0.61).abs() < 0.01 && (tuned.integral_s - 50.0).abs() < 1.0,
        "{tuned:?}"
    );
}

#[test]
fn the_last_third_is_not_used_for_fitting() {
    let input = steps("u", 900, 60);
    let mut output = measured("y", &[respond(&input, 2.0, &[15.0], 3)], 0.1);
    let before = fit(&[&input], &[&output]).unwrap();
    output[600..].iter_mut().for_each(|value| *value += 20.0);
    let after = fit(&[&input], &[&output]).unwrap();
    assert_eq!(before.outputs[0].free_run, after.outputs[0].free_run);
    assert!(after.outputs[0].fit.unwrap() < 0.0 && warns(&after, "poor fit"));
}

#[test]
fn too_little_excitation_is_named() {
    let (input, still) = (steps("u", 600, 60), vec![50.0; 600]);
    let output = measured("y", &[respond(&input, 2.0, &[15.0], 3)], 0.1);
    assert!(warns(
        &fit(&[&input, &still], &[&output]).unwrap(),
        "u1 never moves"
    ));
    let twice: Vec<_> = input.iter().map(|value| 2.0 * value).collect();
    assert!(warns(
        &fit(&[&input, &twice], &[&output]).unwrap(),
        "move together"
    ));
    assert!(
        fit(&[&still], &[&output])
            .err()
            .unwrap()
            .to_string()
            .contains("too little excitation")
    );
    assert!(
        fit(&[&input[..20]], &[&output[..20]])
            .err()
            .unwrap()
            .to_string()
            .contains("too little data")
    );
}

#[test]
fn closed_loop_data_is_noticed_and_still_fitted() {
    let (setpoints, mut random) = (steps("sp", 9000, 150), WhiteNoise::new(1, "loop"));
    let (mut input, mut output) = (Vec::new(), Vec::new());
    let (mut state, mut integral, mut load) = (50.0, 25.0, 0.0);
    for (at, setpoint) in setpoints.iter().enumerate() {
        load = 0.99 * load + 0.2 * random.draw();
        output.push(state + load + 0.05 * random.draw());
        integral += 0.5 * (setpoint - output[at]) / 20.0;
        input.push(0.5 * (setpoint - output[at]) + integral);
        state += (1.0 - (-1.0f64 / 20.0).exp()) * (2.0 * input[at.saturating_sub(4)] - state);
    }
    let model = fit(&[&input], &[&output]).unwrap();
    assert!(warns(&model, "closed-loop"));
    assert_path(&model.paths(0).next().unwrap().1, 2.0, &[20.0], 4.0, 0.15);
}
