# The example of docs/linear-twins.md.
name: feedwater
title: Feedwater tank
model: linear
scan_s: 1
parameters:
  heater_gain: {value: 0.6, unit: K/%, range: [0.1, 2], origin: fitted}
settings:
  nominal: {make_up: 40, heating_steam: 50}
  paths:
    - {from: make_up, to: level, gain: 0.002, integrating: true, lags_s: [15]}
    - {from: draw, to: level, gain: -0.002, integrating: true}
    - {from: heating_steam, to: temperature, gain: heater_gain, lags_s: [240, 30], delay_s: 25}
    - {from: make_up, to: temperature, numerator: [-0.2], denominator: [200, 1], delay_s: 10.5}
measurements:
  level: {tag: LIC-1, title: Level, unit: "%", range: [0, 100], noise: 0.1}
  temperature: {tag: TIC-2, title: Temperature, unit: °C, range: [80, 130], lag_s: 8, noise: 0.05}
loops:
  level: {setpoint: 60, setpoint_range: [30, 80], actuators: [make_up]}
  temperature: {setpoint: 105, setpoint_range: [95, 115], actuators: [heating_steam]}
actuators:
  make_up: {tag: FV-1, title: Make-up valve, unit: "%", range: [0, 100], lag_s: 5}
  heating_steam: {tag: FV-2, title: Heating steam valve, unit: "%", range: [0, 100], lag_s: 5}
disturbances:
  draw: {tag: FX-3, title: Water drawn, unit: "%", range: [0, 100], value: 40}
schemes:
  legacy:
    tuning:
      level: {kp: 4, ti: 500}
      temperature: {kp: 3, ti: 240}
  lqi: {}
  mpc: {}
