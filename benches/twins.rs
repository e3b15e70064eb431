//! Every twin under every scheme, on one core: `cargo bench --bench twins`.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use stoker::catalog;
use stoker::engine::Command;
use stoker::engine::load::Setup;

const RUN_S: f64 = 6.0 * 3600.0;
const LOOK_AHEAD_S: f64 = 1800.0;
const REPEATS: usize = 5;

fn median_s(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let mut seconds = Vec::new();
    for _ in 0..REPEATS {
        let start = Instant::now();
        work()?;
        seconds.push(start.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    Ok(seconds[REPEATS / 2])
}

fn main() -> Result<()> {
    println!(
        "{:30}{:18}{:>16}{:>24}",
        "twin", "scheme", "times real time", "30 min look-ahead, ms"
    );
    for name in catalog::names() {
        let twin = catalog::twin(name)?;
        let mut under_legacy = Setup::default().start(&twin, Vec::new())?;
        (0..twin.scan_at(600.0)).try_for_each(|_| under_legacy.step(&mut Vec::new()))?;
        for scheme in &twin.schemes {
            let fresh = Setup {
                scheme: Some(scheme.name.clone()),
                ..Setup::default()
            }
            .start(&twin, Vec::new())?;
            let run_s = median_s(|| {
                let (mut run, mut events) = (fresh.clone(), Vec::new());
                (0..twin.scan_at(RUN_S)).try_for_each(|_| run.step(&mut events))?;
                black_box(run);
                Ok(())
            })?;
            let switch = [Command::Scheme {
                name: scheme.name.clone(),
                only_loop: None,
            }];
            let look_ahead_s = median_s(|| {
                black_box(under_legacy.engine().look_ahead(&switch, LOOK_AHEAD_S)?);
                Ok(())
            })?;
            println!(
                "{name:30}{:18}{:16.0}{:24.1}",
                scheme.name,
                RUN_S / run_s,
                1000.0 * look_ahead_s
            );
        }
    }
    Ok(())
}
