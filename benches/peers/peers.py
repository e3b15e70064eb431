"""Times python-control, Numba and OSQP on the work that Stoker has just done, and prints both.

`cargo bench --bench peers` runs this, with the file of Stoker's results as its argument.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any, cast

import control  # isort: skip (Ruff takes it for the crate's src/control)
import grate_steam
import numba
import numpy as np
import osqp
from grate_steam import Parameters, Vector
from scipy import sparse

REPEATS = 5
MOVE_TOLERANCE_SPANS = 1e-3
OSQP_TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)


def timed(work: Callable[[], Vector], repeats: int) -> tuple[float, Vector]:
    """The median time of the work, and its result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return median(seconds), result


def with_python_control(parameters: Parameters, scans: int) -> Vector:
    """The closed loop as a discrete nonlinear system, driven by its noise."""

    def update(_time: float, state: Vector, draws: Vector, _params: object) -> Vector:
        state = state.copy()
        grate_steam.scan(parameters, state, draws)
        return state

    def output(_time: float, state: Vector, _draws: Vector, _params: object) -> Vector:
        return state[grate_steam.STEAM : grate_steam.STEAM + 1]

    system = control.nlsys(
        update, output, inputs=grate_steam.DRAWS, outputs=1, states=grate_steam.SIZE, dt=1
    )
    draws = np.random.default_rng(1).standard_normal((scans, grate_steam.DRAWS)).T
    times = np.arange(float(scans))
    response = control.input_output_response(system, times, draws, grate_steam.nominal())
    return np.ravel(response.outputs)


def compare_simulation(ours: dict[str, Any]) -> None:
    """Prints the speed of a day of grate-steam, with the spread of steam as a check."""
    scans = ours["scans"]
    parameters = Parameters(**{name: float(value) for name, value in ours["parameters"].items()})
    compiled = cast("Callable[..., Vector]", numba.njit(grate_steam.loop))

    def with_numba() -> Vector:
        return compiled(parameters, grate_steam.nominal(), scans, np.random.default_rng(1))

    with_numba()
    our_seconds = median(ours["seconds"])
    rows = {
        "Stoker": (our_seconds, np.array(ours["steam"])),
        "python-control": timed(lambda: with_python_control(parameters, scans), 1),
        "Numba loop": timed(with_numba, REPEATS),
    }
    print("grate-steam, legacy, noise on, 1 s scan, 24 h")
    print(f"  {'':16}{'x real time':>14}{'Stoker is':>12}{'steam sigma':>14}")
    for name, (seconds, steam) in rows.items():
        speed, ratio = scans / seconds, seconds / our_seconds
        print(f"  {name:16}{speed:14,.0f}{ratio:10.2f} x{steam.std():10.2f} t/h")


def with_osqp(ours: dict[str, Any], tolerance: float) -> tuple[Vector, Vector]:
    """Each step's time by OSQP's own clock, and its first moves' distance from Stoker's."""
    penalties = ours["penalties"]
    soft = [row for row, penalty in enumerate(penalties) if penalty is not None]
    hessian = sparse.block_diag([np.array(ours["hessian"]), np.diag([penalties[r] for r in soft])])
    rows = np.hstack([np.array(ours["rows"]), np.eye(len(penalties))[:, soft]])

    def data(step: dict[str, Any]) -> dict[str, Vector]:
        return {
            "q": np.concatenate([step["gradient"], np.zeros(len(soft))]),
            "l": np.array([-np.inf if bound is None else bound for bound in step["lower"]]),
            "u": np.array([np.inf if bound is None else bound for bound in step["upper"]]),
        }

    solver = osqp.OSQP()
    solver.setup(
        P=sparse.csc_matrix(sparse.triu(hessian)),
        A=sparse.csc_matrix(rows),
        **data(ours["steps"][0]),
        eps_abs=tolerance,
        eps_rel=tolerance,
        max_iter=100_000,
        warm_starting=True,
        verbose=False,
    )
    seconds, distances = [], []
    for step in ours["steps"]:
        solver.update(**data(step))
        result = solver.solve(raise_error=False)
        seconds.append(result.info.update_time + result.info.solve_time)
        distances.append(np.abs(result.x[: ours["inputs"]] - step["moves"][: ours["inputs"]]).max())
    return np.array(seconds), np.array(distances)


def compare_mpc(ours: dict[str, Any]) -> bool:
    """Prints step times, with OSQP at the loosest tolerance that gives the same moves."""
    constrained = np.array([step["active"] > 0 for step in ours["steps"]])
    for tolerance in OSQP_TOLERANCES:
        their_seconds, distances = with_osqp(ours, tolerance)
        if distances.max() <= MOVE_TOLERANCE_SPANS:
            break
    our_seconds = np.array([step["seconds"] for step in ours["steps"]])
    size = f"{len(ours['hessian'])} variables, {len(ours['rows'])} rows"
    print(f"\ngrate-steam MPC, {size}, {constrained.sum()} steps with constraints active")
    print(f"  {'microseconds':40}{'median':>9}{'mean':>9}{'99 %':>9}")
    for name, seconds in (
        ("Stoker: filter, target and plan", our_seconds),
        (f"OSQP: plan only, warm, eps {tolerance:g}", their_seconds),
    ):
        micros = 1e6 * seconds[constrained]
        figures = (np.median(micros), micros.mean(), np.percentile(micros, 99))
        print(f"  {name:40}" + "".join(f"{figure:9.1f}" for figure in figures))
    print(f"  The moves differ by at most {100 * distances.max():.4f} % of span.")
    return bool(distances.max() <= MOVE_TOLERANCE_SPANS)


def main() -> int:
    """Fails only if the two solvers disagree; the times are for the reader."""
    results = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    compare_simulation(results["simulation"])
    return 0 if compare_mpc(results["mpc"]) else 1


if __name__ == "__main__":
    sys.exit(main())
