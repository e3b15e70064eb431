# A whole plant in YAML. Copy this file to add a linear plant of your own.
format: 1
name: grate-bed-linear
title: Grate incinerator, the published linear model
about: >-
  The three-state model that the paper prints. Its units and operating point are assumed, and its
  air gains are several times those of the nonlinear twin.
paper: >-
  Falconi, Guillard, Capitaneanu and Raissi, Control strategy for the combustion optimization for
  waste-to-energy incineration plant
model: linear
scan_s: 1
look_ahead_s: 1200

parameters:
  a11: {value: -8.3333e-4, unit: 1/s, range: [-0.01, -1.0e-5], origin: published, about: decay of the inlet height}
  a22: {value: -0.0042, unit: 1/s, range: [-0.05, -1.0e-4], origin: published, about: decay of the outlet height}
  a33: {value: -0.4179, unit: 1/s, range: [-2, -0.01], origin: published, about: decay of the arch temperature}
  b11: {value: 5.33e-5, unit: m/kg, range: [1.0e-6, 0.001], origin: published, about: feed to inlet height}
  b22: {value: -4.7336e-6, unit: m/Nm³, range: [-1.0e-4, -1.0e-7], origin: published, about: primary air to outlet height}
  b32: {value: 26.3468, unit: K/Nm³, range: [0, 100], origin: published, about: primary air to arch temperature}
  b33: {value: -32.2946, unit: K/Nm³, range: [-100, -0.1], origin: published, about: high-pressure air to arch temperature}
  steam_slope: {value: 0.1136, unit: t/h/K, range: [0.02, 0.4], origin: published, about: regression of steam on arch temperature}
  heat_input: {value: 26.08, unit: K/s per MJ/kg, range: [0, 100], origin: derived, about: gives the nonlinear twin's 62 K for each MJ/kg}

settings:
  nominal: {feed: 9.5, primary_air: 27, high_pressure_air: 6, inlet_height: 0.6078, outlet_height: 0.1532, steam: 95, arch_temperature: 964}
  # The first three columns of b are the paper's. The others let the waste vary.
  state_space:
    inputs: [feed, primary_air, high_pressure_air, calorific_value, waste_quality, feed_variation]
    outputs: [inlet_height, outlet_height, steam, arch_temperature]
    a:
      - [a11, 0, 0]
      - [0, a22, 0]
      - [0, 0, a33]
    b:
      - [b11, 0, 0, 0, 0, b11]
      - [0, b22, 0, 0, 0, 0]
      - [0, b32, b33, heat_input, heat_input, 0]
    c:
      - [1, 0, 0]
      - [0, 1, 0]
      - [0, 0, steam_slope]
      - [0, 0, 1]
  paths:
    - {from: steam_offset, to: steam, gain: 1}

measurements:
  inlet_height: {tag: LIC-301, title: Inlet bed height, unit: m, range: [0, 1], limits: [0.45, 0.75], decimals: 3, noise: 0.0003, frozen: {after_s: 30}}
  outlet_height: {tag: LIC-302, title: Outlet bed height, unit: m, range: [0.13, 0.18], limits: [0.14, 0.167], decimals: 4, noise: 0.00002, frozen: {after_s: 30}}
  steam: {tag: FIC-303, title: Steam, unit: t/h, range: [40, 140], limits: [82, 110], noise: 0.05, frozen: {after_s: 30}}
  arch_temperature: {tag: TI-304, title: Arch temperature, unit: °C, range: [400, 1400], limits: [850, 1100], decimals: 0, noise: 0.5, frozen: {after_s: 30}}

loops:
  inlet_height: {setpoint: 0.6078, setpoint_range: [0.4, 0.78], actuators: [feed]}
  outlet_height: {setpoint: 0.1532, setpoint_range: [0.146, 0.161], actuators: [primary_air]}
  steam: {setpoint: 95, setpoint_range: [75, 115], actuators: [high_pressure_air]}

actuators:
  feed: {tag: FC-321, title: Waste feed, unit: kg/s, range: [0, 14], decimals: 2, lag_s: 20}
  primary_air: {tag: FC-322, title: Primary air, unit: Nm³/s, range: [15, 36], lag_s: 8}
  high_pressure_air: {tag: FC-323, title: High-pressure air, unit: Nm³/s, range: [0, 12], decimals: 2, lag_s: 4}

disturbances:
  steam_offset: {tag: FX-331, title: Steam offset, unit: t/h, range: [-30, 30], value: 0}
  calorific_value: {tag: QX-332, title: Calorific value, unit: MJ/kg, range: [5, 14], value: 9.28, decimals: 2, estimated: true}

random:
  waste_quality: {sigma: 0.61, correlation_s: 1800, about: "in MJ/kg; fitted to the measured spread of 38 K at the arch"}
  feed_variation: {sigma: 0.285, correlation_s: 300, about: "in kg/s, on top of what the feeder is told"}

totals:
  steam: {title: Steam raised, unit: t, of: steam, per_hour: 1, better: more}
  fuel: {title: Waste fed, unit: t, of: feed, per_hour: 3.6}

schemes:
  legacy:
    about: Three PI loops, paired as the plant's triangular structure suggests
    tuning:
      inlet_height: {kp: 60, ti: 500, sp_weight: 0.3, filter: 15}
      outlet_height: {kp: 800, ti: 800, sp_weight: 0, filter: 15}
      steam: {kp: 0.04, ti: 5}
  lqi:
    about: The paper's LQR with integral action, designed at load time from these weights
    tuning:
      inlet_height: {q: 1600, r: 2500, filter: 15}
      outlet_height: {q: 40000, r: 2500}
      steam: {q: 0.25, r: 2500}
      all: {alpha_c: 0.002}
    settings:
      states: {inlet_height: 10000, outlet_height: 10000, arch_temperature: 1}
  mpc:
    about: Constrained MPC with a Kalman filter; it keeps the arch above 850 °C
    tuning:
      inlet_height: {tolerance: 0.006, drift: 0.02, noise: 0.0005}
      outlet_height: {tolerance: 0.0005, drift: 0.001}
      steam: {tolerance: 0.5, drift: 8}
      all: {period: 10, horizon: 4000, moves: 12}
    settings:
      actuators:
        feed: {tolerance: 2, speed_tolerance_per_s: 0.007}
        primary_air: {tolerance: 2, speed_tolerance_per_s: 0.01}
        high_pressure_air: {tolerance: 10, speed_tolerance_per_s: 0.02}
      limits:
        arch_temperature: {low: 870, high: 1090, tolerance: 1, drift: 30}

regions:
  normal: {about: All three loops have room to move}
  heat-limited: {about: High-pressure air is shut and cannot raise steam further, when: high_pressure_air <= 0.05}
  cooling-limited: {about: High-pressure air is at full flow and cannot lower steam further, when: high_pressure_air >= 11.95}
  feed-limited: {about: The feeder is at full speed, when: feed >= 13.95}
  air-limited: {about: Primary air is at full flow, when: primary_air >= 35.9}

alarms:
  arch_temperature_low:
    {signal: arch_temperature, kind: low, limit: 850, deadband: 10, on_delay_s: 2, off_delay_s: 20, priority: high,
     cause: "Below the legal 850 °C: poor waste, too little primary air, or too much high-pressure air.",
     action: "Cut the high-pressure air, check the primary air fan, and raise the steam setpoint."}
  arch_temperature_high:
    {signal: arch_temperature, kind: high, limit: 1100, deadband: 15, on_delay_s: 20, off_delay_s: 20,
     cause: "Rich waste, or the high-pressure air fan has tripped.",
     action: "Open the high-pressure air. If it has no room, cut primary air."}
  steam_deviation:
    {signal: steam, kind: deviation, limit: 5, deadband: 2, on_delay_s: 60, off_delay_s: 60,
     cause: "High-pressure air has run out of range, or a fan has tripped.",
     action: "Check both fans, and move primary air the way that steam must go."}
  inlet_height_deviation:
    {signal: inlet_height, kind: deviation, limit: 0.05, deadband: 0.015, on_delay_s: 30, off_delay_s: 30,
     cause: "The hopper has bridged, or the setpoint has just moved.",
     action: "If the feed is high and the bed still falls, have the crane clear the hopper."}

# The air gains are so large that the model holds only for a partial loss of a fan.
faults:
  - {signal: calorific_value, kind: wet-waste, about: wet waste has VALUE % less heat, effect: lose, value: 16, range: [0, 45]}
  - {signal: feed, kind: bridged, about: waste bridges in the hopper and VALUE % of the feed is lost, effect: lose, value: 70, range: [0, 100]}
  - {signal: calorific_value, kind: fuel-slug, about: a slug of plastics adds VALUE MJ/kg for ten minutes, effect: add, value: 2.5, range: [0, 4.5], lasts_s: 600}
  - {signal: primary_air, kind: fan-trip, about: one fan trips and VALUE % of the air is lost, effect: lose, value: 15, range: [0, 30]}
  - {signal: high_pressure_air, kind: fan-trip, about: one fan trips and VALUE % of the air is lost, effect: lose, value: 50, range: [0, 70]}

scenarios:
  steady: {about: Eight hours of ordinary waste at nominal load, duration_s: 28800}
  steam-drop:
    about: The paper's test, a sudden loss of 5 t/h of steam
    duration_s: 3600
    script: [1m disturb steam_offset -5]
  setpoints:
    about: A step in each setpoint in turn
    duration_s: 7200
    script: [1m sp steam 100, 20m sp outlet_height 0.152, 1h sp inlet_height 0.65]
