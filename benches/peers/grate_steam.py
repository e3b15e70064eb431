"""The grate-steam twin under its legacy scheme, as one scan in plain Python.

Numba compiles these functions as they stand. They hold the twin's equations, lags, delays, noise
and control laws, and none of the engine's modes, faults, alarms or tracking.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Balances = tuple[float, float, float, float, float, float]


class Parameters(NamedTuple):
    """Those of the twin file."""

    feed: float
    primary_air_flow: float
    secondary_air_flow: float
    combustible_share: float
    ignition_time: float
    drying_time: float
    burning_time: float
    nominal_water: float
    grate_exponent: float
    primary_exponent: float
    secondary_exponent: float
    water_exponent: float
    air_demand: float
    evaporation_heat: float
    gas_heat_capacity: float
    air_heat_capacity: float
    air_preheat: float
    wall_loss: float
    furnace_heat_capacity: float
    steam_enthalpy: float
    boiler_time: float
    o2_time: float


# Where each part of the state begins; the six balances come first.
STEAM, O2 = 4, 5
POSITIONS, SOURCES, FILTERS, INTEGRAL, STEAM_LINE, O2_LINE, SIZE = 6, 10, 15, 17, 18, 28, 48
DRAWS = 7

SETPOINTS = (55.989, 8.411)
ACTUATOR_SHARES = tuple(1 - math.exp(-1 / lag) for lag in (30, 60, 15, 15))
LOWEST, HIGHEST = (0.5, 0.3, 0.7, 0.4), (1.5, 2.0, 1.3, 1.6)
RETAINED = tuple(math.exp(-1 / time) for time in (60, 1200, 5400, 3600, 300))
KICKS = tuple(
    sigma * math.sqrt(1 - kept**2)
    for sigma, kept in zip((0.045, 0.04, 0.02, 0.026, 0.33), RETAINED, strict=True)
)
FILTER_SHARE = 1 - math.exp(-1 / 30)


def nominal() -> Vector:
    """The steady state with every actuator at 100 %."""
    state = np.zeros(SIZE)
    state[:SOURCES] = (2047.5, 450, 3465, 1333.5, *SETPOINTS, 1, 1, 1, 1)
    state[STEAM_LINE:O2_LINE], state[O2_LINE:] = SETPOINTS
    return state


@register_jitable
def rates(p: Parameters, drive: Balances, x: Balances) -> Balances:
    """The six balances."""
    fuel, water, air, preheat, burn_rate, heating_value = drive
    lit, evaporated = x[0] / p.ignition_time, x[1] / p.drying_time
    burnt = min(burn_rate * x[2], air / p.air_demand)
    rise = x[3] - 20
    to_boiler = p.gas_heat_capacity * (air + 0.7 * burnt + 1.244 * evaporated) * rise
    heat = heating_value * burnt - p.evaporation_heat * evaporated + preheat
    return (
        fuel - lit,
        water - evaporated,
        lit - burnt,
        (heat - to_boiler - p.wall_loss * rise) / p.furnace_heat_capacity,
        (0.83 * 3.6 * to_boiler / p.steam_enthalpy - x[4]) / p.boiler_time,
        (21 * (air - p.air_demand * burnt) / (air - 0.1 * burnt) - x[5]) / p.o2_time,
    )


@register_jitable
def ahead(x: Balances, k: Balances, by: float) -> Balances:
    """The balances after `by` seconds at the rates `k`."""
    return (
        x[0] + by * k[0],
        x[1] + by * k[1],
        x[2] + by * k[2],
        x[3] + by * k[3],
        x[4] + by * k[4],
        x[5] + by * k[5],
    )


@register_jitable
def control(state: Vector, draws: Vector) -> None:
    """Reads the instruments, runs the legacy laws and moves the actuators."""
    steam_error = SETPOINTS[0] - state[O2_LINE - 1] - 0.2 * draws[5]
    o2_error = SETPOINTS[1] - state[SIZE - 1] - 0.05 * draws[6]
    for index in range(SIZE - 1, STEAM_LINE, -1):
        state[index] = state[index - 1]
    state[STEAM_LINE], state[O2_LINE] = state[STEAM], state[O2]

    steam_slope = FILTER_SHARE * (steam_error - state[FILTERS])
    o2_slope = FILTER_SHARE * (o2_error - state[FILTERS + 1])
    state[FILTERS] += steam_slope
    state[FILTERS + 1] += o2_slope
    steam, o2 = state[FILTERS], state[FILTERS + 1]
    state[INTEGRAL] += steam / 6000
    commands = (
        1 + 0.052 * (steam + state[INTEGRAL]),
        1 + 0.07 * steam - 0.13 * (o2 + 58 * o2_slope),
        1 + 0.03 * (steam + 30 * steam_slope),
        1 + 0.15 * o2,
    )
    for index in range(4):
        command = min(max(commands[index], LOWEST[index]), HIGHEST[index])
        state[POSITIONS + index] += ACTUATOR_SHARES[index] * (command - state[POSITIONS + index])


@register_jitable
def scan(p: Parameters, state: Vector, draws: Vector) -> None:
    """Advances the closed loop by one second, by the classical Runge-Kutta method."""
    control(state, draws)
    ram, grate = state[POSITIONS], state[POSITIONS + 1]
    primary, secondary = state[POSITIONS + 2], state[POSITIONS + 3]
    moisture = 0.3 + state[SOURCES + 2]
    log_rate = (
        p.grate_exponent * math.log(grate)
        + p.primary_exponent * math.log(primary)
        + p.secondary_exponent * math.log(secondary)
        - p.water_exponent * math.log(state[1] / p.nominal_water)
    )
    drive = (
        p.combustible_share * (1 - moisture) * p.feed * ram,
        moisture * p.feed * ram,
        p.primary_air_flow * primary + p.secondary_air_flow * secondary + 1.5 + state[SOURCES + 4],
        p.air_heat_capacity * p.air_preheat * p.primary_air_flow * primary,
        math.exp(log_rate + state[SOURCES] + state[SOURCES + 1]) / p.burning_time,
        20500 * (1 + state[SOURCES + 3]),
    )
    x = (state[0], state[1], state[2], state[3], state[4], state[5])
    first = rates(p, drive, x)
    second = rates(p, drive, ahead(x, first, 0.5))
    third = rates(p, drive, ahead(x, second, 0.5))
    fourth = rates(p, drive, ahead(x, third, 1.0))
    for index in range(6):
        state[index] += (first[index] + 2 * (second[index] + third[index]) + fourth[index]) / 6
    for index in range(5):
        kept = RETAINED[index] * state[SOURCES + index]
        state[SOURCES + index] = kept + KICKS[index] * draws[index]


def loop(p: Parameters, state: Vector, scans: int, generator: np.random.Generator) -> Vector:
    """Runs the scans, and gives the true steam at each."""
    steam, draws = np.empty(scans), np.empty(DRAWS)
    for index in range(scans):
        for draw in range(DRAWS):
            draws[draw] = generator.standard_normal()
        scan(p, state, draws)
        steam[index] = state[STEAM]
    return steam
