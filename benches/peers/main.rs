//! Stoker beside its peers, in one run: `cargo bench --bench peers`.
//!
//! `$STOKER_BENCH_PYTHON` names a Python with the packages in `benches/peers/requirements.txt`.

use std::hint::black_box;
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use nalgebra::DMatrix;
use serde_json::{Value, json};
use stoker::catalog;
use stoker::control::port::Port;
use stoker::engine::load::Setup;
use stoker::engine::{Engine, tune_from_file};
use stoker::math::dense::product;
use stoker::plants::general::MpcScheme;
use stoker::plants::{OperatingPoint, Scheme, Sensed};
use stoker::twin::Twin;

const DAY_S: f64 = 86_400.0;
/// About as long in all as python-control's one day, so a busy moment weighs alike on both.
const REPEATS: usize = 51;

/// A load that keeps the fans and O2 against their limits.
const CONSTRAINED_STEAM: f64 = 80.0;
const MPC_STEPS: usize = 1000;

fn main() -> Result<()> {
    let twin = catalog::twin("grate-steam")?;
    let results = json!({ "simulation": simulate(&twin)?, "mpc": plan(&twin)? });
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(&serde_json::to_vec(&results)?)?;

    let python = std::env::var_os("STOKER_BENCH_PYTHON").unwrap_or_else(|| "python3".into());
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/peers.py");
    let status = Command::new(python)
        .arg(script)
        .arg(file.path())
        .status()
        .context("cannot start Python")?;
    ensure!(
        status.success(),
        "the peers failed; is $STOKER_BENCH_PYTHON set to a Python with benches/peers/requirements.txt?"
    );
    Ok(())
}

/// A day under legacy with noise, through the run type that the console uses.
fn simulate(twin: &Arc<Twin>) -> Result<Value> {
    let (scans, mut seconds, mut steam) = (twin.scan_at(DAY_S), Vec::new(), Vec::new());
    for _ in 0..REPEATS {
        let (mut run, mut events) = (Setup::default().start(twin, Vec::new())?, Vec::new());
        steam.clear();
        let start = Instant::now();
        for _ in 0..scans {
            run.step(&mut events)?;
            steam.push(run.engine().panel().truth[0]);
        }
        seconds.push(start.elapsed().as_secs_f64());
    }
    let parameters: serde_json::Map<_, _> = twin
        .parameters
        .iter()
        .map(|(name, item)| (name.clone(), json!(item.value)))
        .collect();
    Ok(json!({ "scans": scans, "seconds": seconds, "steam": steam, "parameters": parameters }))
}

/// Runs the MPC on the plant, timing each whole step and keeping the programme that it solved.
fn plan(twin: &Arc<Twin>) -> Result<Value> {
    let index = twin.find_scheme("mpc").map_err(|reason| anyhow!(reason))?;
    let mut scheme = MpcScheme::new(twin)?;
    tune_from_file(twin, index, &mut scheme)?;
    let engine = Engine::new(twin.clone(), &OperatingPoint::nominal(twin, index), 1, true)?;
    let (mut field, mut panel) = (engine.field().clone(), engine.panel().clone());
    panel.setpoints[0] = CONSTRAINED_STEAM;

    let (mut steps, mut last_data) = (Vec::new(), Vec::new());
    while steps.len() < MPC_STEPS {
        field
            .measure(twin, &mut panel)
            .map_err(|reason| anyhow!(reason))?;
        let ports = twin
            .actuators
            .iter()
            .zip(&panel.commands)
            .map(|(item, &at)| Port::at(at, item.range[0], item.range[1]));
        let mut ports: Vec<Port> = ports.collect();
        let sensed = Sensed {
            twin,
            step_s: twin.scan_s,
            readings: &panel.readings,
            setpoints: &panel.setpoints,
            disturbances: &panel.measured_disturbances,
            in_charge: true,
        };
        let start = Instant::now();
        black_box(scheme.control(&sensed, &mut ports)).map_err(|reason| anyhow!(reason))?;
        let seconds = start.elapsed().as_secs_f64();

        let (controller, design) = scheme.parts().context("the MPC has no design")?;
        if let Some(plan) = controller
            .plan()
            .filter(|plan| plan.problem.data != last_data)
        {
            let bounds = design
                .horizon
                .bounds(&design.estimator, &design.tuning, &plan.problem);
            steps.push(json!({
                "seconds": seconds,
                "active": plan.active.len(),
                "gradient": product(&design.horizon.gradient, &plan.problem.data),
                "lower": bounds.iter().map(|row| row.lower).collect::<Vec<_>>(),
                "upper": bounds.iter().map(|row| row.upper).collect::<Vec<_>>(),
                "moves": plan.moves,
            }));
            last_data.clone_from(&plan.problem.data);
        }
        panel.commands = ports.iter().map(|port| port.command).collect();
        field
            .advance(twin, &panel.commands, panel.time_s)
            .map_err(|reason| anyhow!(reason))?;
        panel.time_s += twin.scan_s;
    }
    let horizon = &scheme.parts().context("the MPC has no design")?.1.horizon;
    let rows = |matrix: &DMatrix<f64>| -> Vec<Vec<f64>> {
        matrix
            .row_iter()
            .map(|row| row.iter().copied().collect())
            .collect()
    };
    // JSON writes an infinite bound or penalty as null.
    Ok(json!({
        "inputs": twin.actuators.len(),
        "hessian": rows(&horizon.hessian),
        "rows": rows(&horizon.rows),
        "penalties": horizon.penalties,
        "steps": steps,
    }))
}
