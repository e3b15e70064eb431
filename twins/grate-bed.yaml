format: 1
name: grate-bed
title: Grate incinerator, bed heights and steam
about: >-
  A waste bed on a moving grate under a radiating flame. Feed sets the height of the bed before the
  fire, primary air its height after it, and cold high-pressure air trims the arch temperature and steam.
paper: >-
  Falconi, Guillard, Capitaneanu and Raissi, Control strategy for the combustion optimization for
  waste-to-energy incineration plant
model: grate-bed
scan_s: 1
look_ahead_s: 1200

parameters:
  carbon: {value: 39, unit: "%", range: [25, 50], origin: published, about: share of the dry waste}
  hydrogen: {value: 5.73, unit: "%", range: [3, 8], origin: published, about: share of the dry waste}
  oxygen: {value: 33, unit: "%", range: [15, 38], origin: published, about: share of the dry waste}
  sulphur: {value: 0.16, unit: "%", range: [0, 2], origin: published, about: share of the dry waste}
  nitrogen: {value: 0.75, unit: "%", range: [0, 2], origin: published, about: share of the dry waste}
  analysed_moisture: {value: 36.7, unit: "%", range: [5, 60], origin: published, about: moisture at which the calorific value is stated}
  air_demand: {value: 3.9, unit: Nm³/kg, range: [2.5, 6], origin: published, about: "stoichiometric air for dry waste, ash included"}
  inlet_length: {value: 4, unit: m, range: [1, 10], origin: assumed, about: length of the bed before the fire}
  burning_length: {value: 8, unit: m, range: [3, 20], origin: assumed, about: length of the fire}
  grate_width: {value: 8, unit: m, range: [2, 16], origin: assumed, about: width of the bed}
  bed_speed: {value: 0.00333333333, unit: m/s, range: [0.0005, 0.02], origin: derived, about: from the published A11}
  bed_density: {value: 371.1, unit: kg/m³, range: [150, 900], origin: derived, about: from the published B11}
  ash_height: {value: 0.1298, unit: m, range: [0, 0.4], origin: derived, about: what is left of the nominal bed when all has burnt}
  burnout_height: {value: 0.005, unit: m, range: [0.002, 0.05], origin: assumed, about: a cell with less fuel burns in proportion}
  drying_air_share: {value: 0.2, unit: "-", range: [0, 0.6], origin: fitted, about: primary air that only dries and cools; fitted to B22}
  bed_excess_air: {value: 0.4, unit: "-", range: [0, 1.5], origin: fitted, about: excess air in the burning zone; fitted to B22}
  air_humidity: {value: 0.012, unit: "-", range: [0, 0.06], origin: assumed, about: volume of vapour in a volume of dry air}
  preheated_air_temperature: {value: 150, unit: °C, range: [20, 300], origin: assumed, about: of primary and secondary air}
  cold_air_temperature: {value: 20, unit: °C, range: [0, 50], origin: assumed, about: of high-pressure air}
  wall_temperature: {value: 264, unit: °C, range: [150, 350], origin: assumed, about: boiling point at 50 bar}
  wall_area: {value: 190, unit: m², range: [50, 500], origin: fitted, about: fitted to the measured 964 °C at the arch}
  beam_length: {value: 5, unit: m, range: [1, 12], origin: assumed, about: mean path of radiation through the gas}
  arch_heat_capacity: {value: 260, unit: kJ/K, range: [150, 20000], origin: fitted, about: fitted to the published A33}
  ash_heat_capacity: {value: 0.9, unit: kJ/kg/K, range: [0.5, 1.5], origin: assumed, about: of the bottom ash}
  steam_slope: {value: 0.1136, unit: t/h/K, range: [0.02, 0.4], origin: published, about: regression of steam on arch temperature}
  steam_intercept: {value: -14.51, unit: t/h, range: [-200, 80], origin: derived, about: from the measured means of 95 t/h and 964 °C}
  boiler_efficiency: {value: 0.97, unit: "-", range: [0.7, 1], origin: assumed, about: share of the gas's heat drop that reaches the water}
  stack_temperature: {value: 200, unit: °C, range: [100, 350], origin: assumed, about: gas after the boiler}
  steam_enthalpy: {value: 2650, unit: kJ/kg, range: [2000, 3200], origin: assumed, about: rise from feedwater to live steam}

measurements:
  inlet_height: {tag: LIC-301, title: Inlet bed height, unit: m, range: [0, 1], limits: [0.45, 0.75], decimals: 3, noise: 0.0003, frozen: {after_s: 30}}
  outlet_height: {tag: LIC-302, title: Outlet bed height, unit: m, range: [0.1, 0.4], limits: [0.135, 0.2], decimals: 3, noise: 0.0002, frozen: {after_s: 30}}
  steam: {tag: FIC-303, title: Steam, unit: t/h, range: [40, 140], limits: [82, 110], noise: 0.05, frozen: {after_s: 30}}
  arch_temperature: {tag: TI-304, title: Arch temperature, unit: °C, range: [400, 1400], limits: [850, 1100], decimals: 0, noise: 0.5, frozen: {after_s: 30}}
  o2: {tag: AI-305, title: Flue gas O2, unit: vol-%, range: [0, 21], limits: [6, 13], lag_s: 8, noise: 0.03, frozen: {after_s: 30}}
  excess_air: {tag: AY-306, title: Excess air, unit: "%", range: [0, 250], decimals: 0, source: estimate}
  calorific_estimate: {tag: QY-307, title: Est. calorific value, unit: MJ/kg, range: [5, 14], decimals: 2, source: estimate}
  flame_temperature: {tag: TY-308, title: Flame temperature, unit: °C, range: [600, 1800], decimals: 0, source: calculated}
  emissivity: {tag: QY-309, title: Gas emissivity, unit: "-", range: [0, 1], decimals: 3, source: calculated}
  radiation: {tag: QY-310, title: Radiation to the walls, unit: MW, range: [0, 40], source: calculated}
  balance_steam: {tag: FY-311, title: Steam by energy balance, unit: t/h, range: [0, 160], source: calculated}
  burn_rate: {tag: FY-312, title: Waste burning, unit: kg/s, range: [0, 14], decimals: 2, source: calculated}

# These setpoints are the steady state at 9.5 kg/s of waste, 27 Nm³/s of primary air and 6 of
# high-pressure air. The outlet height cannot fall below the ash height.
loops:
  inlet_height: {setpoint: 0.60767, setpoint_range: [0.4, 0.78], actuators: [feed]}
  outlet_height: {setpoint: 0.15322, setpoint_range: [0.135, 0.25], actuators: [primary_air]}
  steam: {setpoint: 94.95, setpoint_range: [75, 115], actuators: [high_pressure_air]}

actuators:
  feed: {tag: FC-321, title: Waste feed, unit: kg/s, range: [0, 14], decimals: 2, lag_s: 20}
  primary_air: {tag: FC-322, title: Primary air, unit: Nm³/s, range: [15, 36], lag_s: 8}
  high_pressure_air: {tag: FC-323, title: High-pressure air, unit: Nm³/s, range: [0, 12], decimals: 2, lag_s: 4}

disturbances:
  steam_offset: {tag: FX-331, title: Steam offset, unit: t/h, range: [-30, 30], value: 0}
  calorific_value: {tag: QX-332, title: Calorific value at 36.7 % moisture, unit: MJ/kg, range: [5, 14], value: 9.28, decimals: 2, estimated: true}
  moisture: {tag: MX-333, title: Waste moisture, unit: "%", range: [10, 65], value: 36.7, estimated: true}
  secondary_air: {tag: FI-334, title: Secondary air, unit: Nm³/s, range: [0, 16], value: 10, measured: true}
  wall_absorption: {tag: QX-335, title: Heat uptake of the walls, unit: "%", range: [20, 120], value: 100, decimals: 0}

random:
  calorific_value: {sigma: 0.61, correlation_s: 1800, about: "in MJ/kg; fitted to the measured spread of 38 K at the arch"}
  feed: {sigma: 0.03, correlation_s: 300, about: relative change of what the feeder delivers}

totals:
  steam: {title: Steam raised, unit: t, of: steam, per_hour: 1, better: more}
  fuel: {title: Waste burnt, unit: t, of: burn_rate, per_hour: 3.6}

schemes:
  legacy:
    about: Three PI loops, paired as the plant's triangular structure suggests
    tuning:
      inlet_height: {kp: 60, ti: 500, sp_weight: 0.3, filter: 15}
      outlet_height: {kp: 800, ti: 800, sp_weight: 0.3, filter: 15}
      steam: {kp: 0.2, ti: 6.667}
  lqi:
    about: LQR with integral action, designed at load time on the twin's linearisation
    tuning:
      inlet_height: {q: 1600, r: 2500, filter: 15}
      outlet_height: {q: 40000, r: 2500, filter: 15}
      steam: {q: 0.25, r: 2500}
      all: {alpha_c: 0.002}
    settings:
      states: {inlet_height: 10000, outlet_height: 10000, arch_temperature: 1}
  mpc:
    about: Constrained MPC with a Kalman filter; it keeps the arch above 850 °C
    tuning:
      inlet_height: {tolerance: 0.006, drift: 0.02, noise: 0.0005}
      outlet_height: {tolerance: 0.0005, drift: 0.01, noise: 0.0005}
      steam: {tolerance: 0.5, drift: 8}
      all: {period: 10, horizon: 6000, moves: 12}
    settings:
      actuators:
        feed: {tolerance: 2, speed_tolerance_per_s: 0.007}
        primary_air: {tolerance: 4, speed_tolerance_per_s: 0.028}
        high_pressure_air: {tolerance: 10, speed_tolerance_per_s: 0.05}
      limits:
        arch_temperature: {low: 870, high: 1090, tolerance: 1, drift: 30}

regions:
  normal: {about: All three loops have room to move}
  heat-limited: {about: High-pressure air is shut; only more waste can raise steam, when: high_pressure_air <= 0.05}
  cooling-limited: {about: High-pressure air is at full flow; only less waste can lower steam, when: high_pressure_air >= 11.95}
  feed-limited: {about: The feeder is at full speed, when: feed >= 13.95}
  air-limited: {about: Primary air is at full flow; waste will leave unburnt, when: primary_air >= 35.9}
  fuel-starved: {about: The bed burns out before the end of the grate, when: outlet_height < 0.134}

alarms:
  arch_temperature_low:
    {signal: arch_temperature, kind: low, limit: 850, deadband: 10, on_delay_s: 2, off_delay_s: 20, priority: high,
     cause: "Below the legal 850 °C: wet or poor waste, a bed that has burnt out, or too much high-pressure air.",
     action: "Shut the high-pressure air, check the feeder, and raise the inlet height so that more waste burns."}
  arch_temperature_high:
    {signal: arch_temperature, kind: high, limit: 1100, deadband: 15, on_delay_s: 20, off_delay_s: 20,
     cause: "Rich waste, slagged walls, or the high-pressure air fan has tripped.",
     action: "Open the high-pressure air. If it has no room, lower the steam and inlet height setpoints."}
  steam_deviation:
    {signal: steam, kind: deviation, limit: 5, deadband: 2, on_delay_s: 60, off_delay_s: 60,
     cause: "High-pressure air has run out of range for this waste.",
     action: "Move the inlet height setpoint the way that steam must go, or bring the steam setpoint within reach."}
  inlet_height_deviation:
    {signal: inlet_height, kind: deviation, limit: 0.05, deadband: 0.015, on_delay_s: 30, off_delay_s: 30,
     cause: "The hopper has bridged, a slug of waste has dropped in, or the setpoint has just moved.",
     action: "If the feed is high and the bed still falls, have the crane clear the hopper."}
  outlet_height_high:
    {signal: outlet_height, kind: high, limit: 0.2, deadband: 0.01, on_delay_s: 30,
     cause: "Waste is leaving the grate unburnt: too much feed, or too little primary air.",
     action: "Check the primary air fan. If it is at full flow, lower the inlet height setpoint."}
  outlet_height_low:
    {signal: outlet_height, kind: low, limit: 0.134, deadband: 0.004, on_delay_s: 60, priority: low,
     cause: "The bed burns out early, and air passes through bare grate and cools the furnace.",
     action: "Cut primary air, and check the feeder."}
  o2_high:
    {signal: o2, kind: high, limit: 14, deadband: 0.5, on_delay_s: 30, off_delay_s: 30, priority: low,
     cause: "Little is burning for the air that is blown in.",
     action: "Check the bed heights and the feeder, and cut primary air."}

faults:
  - {signal: moisture, kind: wet-waste, about: the waste is VALUE points wetter, effect: add, value: 8, range: [0, 25]}
  - {signal: feed, kind: bridged, about: waste bridges in the hopper and VALUE % of the feed is lost, effect: lose, value: 70, range: [0, 100]}
  - {signal: calorific_value, kind: fuel-slug, about: a slug of plastics adds VALUE MJ/kg for ten minutes, effect: add, value: 2.5, range: [0, 4.5], lasts_s: 600}
  - {signal: primary_air, kind: fan-trip, about: the fan trips and VALUE % of the air is lost, effect: lose, value: 60, range: [0, 100]}
  - {signal: high_pressure_air, kind: fan-trip, about: the fan trips and VALUE % of the air is lost, effect: lose, value: 100, range: [0, 100]}
  - {signal: secondary_air, kind: fan-trip, about: the fan trips and VALUE % of the air is lost, effect: lose, value: 70, range: [0, 100]}
  - {signal: wall_absorption, kind: fouling, about: slag on the walls blocks VALUE % of their heat uptake, effect: lose, value: 30, range: [0, 80]}

scenarios:
  steady: {about: Eight hours of ordinary waste at nominal load, duration_s: 28800}
  steam-drop:
    about: The paper's test, a sudden loss of 5 t/h of steam
    duration_s: 3600
    script: [1m disturb steam_offset -5]
  saturation:
    about: A loss of 10 t/h for half an hour, which is more than high-pressure air can make up
    duration_s: 5400
    script: [1m disturb steam_offset -10, 31m disturb steam_offset 0]
  load-increase:
    about: More steam needs more waste, so the inlet height rises with the steam setpoint
    duration_s: 14400
    script: [5m sp inlet_height 0.68 over 30m, 35m sp steam 98 over 30m]
  wet-waste:
    about: Two hours of waste that is 8 points wetter
    duration_s: 14400
    script: [10m disturb moisture 44.7 over 10m, 2h10m disturb moisture 36.7 over 10m]
  bridged-feeder:
    about: The hopper bridges for ten minutes
    duration_s: 10800
    script: [10m fault feed bridged, 20m clear feed]
