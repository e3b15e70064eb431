format: 1
name: biomass
title: Wood-chip boiler
about: A 180 kW moving-grate furnace that burns wood chips to heat a hot-water circuit.
paper: Schörghuber, Reichhartinger, Horn, Gölles and Seeber, "Control of a Biomass-Furnace Based on Input-Output-Linearization"
model: biomass
scan_s: 1
look_ahead_s: 1200

parameters:
  evaporation_rate: {value: 0.00389, unit: 1/s, range: [0.001, 0.02], origin: fitted, about: "share of the bed's water that leaves each second; fitted to the paper's Table I"}
  drying_holdup: {value: 2.12, unit: kg/kg, range: [0.5, 6], origin: fitted, about: "dry fuel held back by each kg of water; fitted to the paper's Table I"}
  drying_delay: {value: 545, unit: s, range: [50, 2000], origin: derived, about: feed delay at 50 % moisture; the holdup over the evaporation rate}
  decomposition_rate: {value: 0.025, unit: 1/kg, range: [0.005, 0.1], origin: assumed, about: share of the bed that each kg of primary air burns}
  leakage_air: {value: 0.01, unit: kg/s, range: [0.001, 0.05], origin: assumed, about: keeps the bed glowing with the primary air shut}
  dry_heating_value: {value: 18500, unit: kJ/kg, range: [14000, 22000], origin: assumed}
  evaporation_heat: {value: 2442, unit: kJ/kg, range: [2200, 2600], origin: assumed}
  gas_heat_capacity: {value: 1.2, unit: kJ/kgK, range: [1, 1.5], origin: assumed}
  water_heat_capacity: {value: 4.19, unit: kJ/kgK, range: [3.5, 4.3], origin: assumed}
  ambient_temperature: {value: 25, unit: °C, range: [-20, 50], origin: assumed}
  recirculation_temperature: {value: 150, unit: °C, range: [80, 300], origin: assumed}
  mean_water_temperature: {value: 80, unit: °C, range: [50, 100], origin: assumed}
  heat_transfer: {value: 1.109, unit: kJ/kgK, range: [0.6, 1.2], origin: derived, about: so that the gas leaves the boiler at the recirculation temperature}
  oxygen_demand: {value: 0.0428, unit: kmol/kg, range: [0.03, 0.055], origin: assumed, about: "of dry wood with 50 % C, 6 % H and 44 % O"}
  gas_gain: {value: 0.0286, unit: kmol/kg, range: [0.01, 0.05], origin: assumed, about: growth of the gas for each kg burnt}
  boiler_water: {value: 1000, unit: kg, range: [200, 10000], origin: assumed}
  thermocouple_lag: {value: 60, unit: s, range: [5, 300], origin: assumed, about: of the sensor in the secondary zone}
  return_pipe_water: {value: 60, unit: kg, range: [0, 600], origin: assumed, about: between the return thermometer and the boiler; 25 s at 2.4 kg/s}
  heat_lag: {value: 100, unit: s, range: [0, 600], origin: fitted, about: "from gas to water, unknown to the controller; chosen to resemble the paper's load drop"}
  relief_temperature: {value: 102, unit: °C, range: [95, 130], origin: assumed, about: the self-acting safety cooler opens here}
  relief_conductance: {value: 40, unit: kW/K, range: [0, 200], origin: assumed}

measurements:
  feed_temperature: {tag: TIC-501, title: Feed temperature, unit: °C, range: [60, 110], limits: [84, 92], decimals: 2, noise: 0.05, frozen: {after_s: 20}}
  gas_temperature: {tag: TIC-502, title: Gas temperature, unit: °C, range: [400, 1400], limits: [900, 1100], decimals: 0, noise: 2, frozen: {after_s: 20}}
  o2: {tag: AIC-503, title: Flue gas O2, unit: vol-%, range: [0, 21], limits: [4.5, 11], decimals: 2, lag_s: 15, noise: 0.1, frozen: {after_s: 15}}
  air_ratio: {tag: FFIC-504, title: Est. air ratio, unit: "-", range: [0, 3], limits: [0.35, 0.95], decimals: 2, source: estimate}
  bed_fuel: {tag: WY-505, title: Estimated bed fuel, unit: kg, range: [0, 25], limits: [5, 14], decimals: 2, source: estimate}
  bed_water: {tag: WY-506, title: Estimated bed water, unit: kg, range: [0, 8], decimals: 2, source: estimate}
  burn_rate: {tag: FY-507, title: Estimated burn rate, unit: g/s, range: [0, 30], source: estimate}
  moisture_estimate: {tag: MY-508, title: Estimated moisture, unit: "%", range: [0, 60], source: estimate}
  screw_yield_estimate: {tag: FY-509, title: Estimated screw yield, unit: "%", range: [50, 150], decimals: 0, source: estimate}
  inlet_temperature: {tag: TY-510, title: Boiler inlet, unit: °C, range: [40, 100], source: estimate}
  reactivity: {tag: XY-511, title: Decomposition factor, unit: "-", range: [0.5, 1.5], decimals: 2, source: estimate}
  primary_air_flow: {tag: FI-522, title: Primary air flow, unit: g/s, range: [0, 100], noise_percent: 0.3}
  secondary_air_flow: {tag: FI-523, title: Secondary air flow, unit: g/s, range: [0, 180], noise_percent: 0.3}
  recirculation_flow: {tag: FI-524, title: Recirculation flow, unit: g/s, range: [0, 150], noise_percent: 0.3}
  heat_output: {tag: JY-512, title: Heat output, unit: kW, range: [0, 350], decimals: 0, source: calculated}
  heat_loss: {tag: JY-513, title: Heat loss, unit: kW, range: [0, 350], decimals: 0, source: calculated}

# Primary air sets the heat at once. Fuel takes minutes to dry, and sets the size of the bed and
# with it the air ratio.
loops:
  feed_temperature: {setpoint: 88, setpoint_range: [75, 92], actuators: [primary_air]}
  gas_temperature: {setpoint: 1000, setpoint_range: [800, 1150], actuators: [recirculation]}
  o2: {setpoint: 7, setpoint_range: [4, 12], actuators: [secondary_air]}
  air_ratio: {setpoint: 0.6, setpoint_range: [0.4, 0.9], actuators: [fuel]}

actuators:
  fuel: {tag: SC-521, title: Fuel screw, unit: g/s, range: [0, 20], decimals: 2, rate_per_s: 2}
  primary_air: {tag: FV-522, title: Primary air, unit: g/s, range: [5, 80], rate_per_s: 6, lag_s: 5}
  secondary_air: {tag: FV-523, title: Secondary air, unit: g/s, range: [5, 150], rate_per_s: 10, lag_s: 5}
  # The controller does not know of this lag either; it was chosen together with heat_lag.
  recirculation: {tag: FV-524, title: Recirculation, unit: g/s, range: [0, 120], rate_per_s: 10, lag_s: 20}

disturbances:
  return_temperature: {tag: TI-531, title: Return temperature, unit: °C, range: [40, 95], value: 70, measured: true, estimated: true}
  water_flow: {tag: FI-532, title: Water flow, unit: kg/s, range: [0, 4], value: 2.4, decimals: 2, measured: true, estimated: true}
  moisture: {tag: XD-533, title: Fuel moisture, unit: "%", range: [10, 60], value: 35, estimated: true}
  screw_yield: {tag: XD-534, title: Screw yield, unit: "%", range: [0, 300], value: 100, decimals: 0, estimated: true}
  fouling: {tag: XD-535, title: Boiler fouling, unit: "%", range: [0, 50], value: 0}

random:
  decomposition: {sigma: 0.05, correlation_s: 300, about: relative scatter of the burn rate; assumed}

totals:
  fuel_burnt: {title: Dry fuel burnt, unit: kg, of: burn_rate, per_hour: 3.6, better: less}
  heat_delivered: {title: Heat delivered, unit: kWh, of: heat_output, per_hour: 1, better: more}
  heat_lost: {title: Heat lost, unit: kWh, of: heat_loss, per_hour: 1, better: less}

schemes:
  legacy:
    about: A PI load master on the primary air, fuel in ratio to it, and PI trims for gas temperature and O2.
    tuning:
      feed_temperature: {kp: 16, ti: 290, filter: 10, feedforward: 0.5}
      gas_temperature: {kp: 0.4, ti: 37, filter: 5, feedforward: 0.895}
      o2: {kp: 6.4, ti: 6.5, filter: 3, feedforward: 0.261}
  linearizing:
    about: Input-output linearisation on the estimated bed, with the lead stabiliser on the fuel.
    tuning: &linearizing
      feed_temperature: {beta: 0.0083, kp: 1, ti: 240, filter: 10}
      gas_temperature: {beta: 0.0083, kp: 1, ti: 240, filter: 5}
      o2: {kp: 0.2, ti: 10, filter: 3}
      air_ratio: {share: 0.5, design_moisture: 50}
  linearizing-p:
    about: The same with the proportional stabiliser, which the paper tried on the real furnace.
    tuning: *linearizing

regions:
  normal: {about: Every loop has room to act.}
  heat-limited: {when: recirculation < 0.3, about: "Recirculation is shut; the fuel is too wet, or the air too much, for the gas temperature."}
  cooling-limited: {when: recirculation > 119.5, about: Recirculation is fully open; only more excess air can cool the gas.}
  burning-down: {when: fuel < 0.05, about: The screw has stopped and the bed is burning down.}
  feed-limited: {when: fuel > 19.9, about: The screw is at full speed; the bed thins if the load stays.}
  air-limited: {when: secondary_air > 149.5, about: Secondary air is fully open; O2 falls if the fire grows.}
  full-fire: {when: primary_air > 79.7, about: Primary air is fully open; the feed temperature falls short.}
  low-fire: {when: primary_air < 5.3, about: Primary air is at its minimum; the glowing bed may give more heat than is taken.}

alarms:
  feed_high:
    {signal: feed_temperature, kind: high, limit: 92.5, deadband: 0.5, on_delay_s: 5, priority: high, suppress_on: [over_temperature],
     cause: The circuit takes less heat than the bed gives., action: Check the pump and the return; cut the primary air and the screw before 95 °C.}
  feed_deviation:
    {signal: feed_temperature, kind: deviation, limit: 3, deadband: 0.7, on_delay_s: 120, priority: medium, suppress_on: [over_temperature],
     cause: "The load is beyond the boiler, or the bed has run thin.", action: Look at the bed's fuel and at which actuator is at its limit.}
  gas_high:
    {signal: gas_temperature, kind: high, limit: 1100, deadband: 20, on_delay_s: 10, priority: high,
     cause: Recirculation is lost or the air is short; the ash will slag., action: Check the recirculation flow; raise the O2 setpoint to cool the gas with air.}
  gas_low:
    {signal: gas_temperature, kind: low, limit: 880, deadband: 20, on_delay_s: 60, priority: medium, suppress_on: [over_temperature],
     cause: Wet fuel or too much air; the gas will not burn out., action: Check that recirculation has shut; lower the O2 setpoint.}
  o2_low:
    {signal: o2, kind: low, limit: 4, deadband: 0.7, on_delay_s: 10, priority: high,
     cause: Secondary air is lost or the bed is flaring., action: Check the secondary air flow; cut the primary air.}
  o2_high:
    {signal: o2, kind: high, limit: 12.5, deadband: 0.7, on_delay_s: 60, priority: low, suppress_on: [over_temperature],
     cause: "The bed is burning out, or the analyser reads high.", action: Check the screw; see whether the gas temperature agrees.}
  air_ratio_high:
    {signal: air_ratio, kind: high, limit: 0.95, deadband: 0.1, on_delay_s: 60, priority: medium, suppress_on: [over_temperature],
     cause: The bed is thin because the screw delivers short; NOx and dust rise., action: Clear the screw or feed more by hand; fuel takes five minutes to arrive.}
  bed_high:
    {signal: bed_fuel, kind: high, limit: 14, deadband: 1, on_delay_s: 60, priority: low, suppress_on: [over_temperature],
     cause: More is fed than burns., action: Cut the screw; check the primary air flow.}
  moisture_high:
    {signal: moisture_estimate, kind: high, limit: 52, deadband: 3, on_delay_s: 180, priority: low, suppress_on: [over_temperature],
     cause: "The chips are wetter than the stabiliser was designed for, or an instrument is off.", action: Check the fuel; expect slow swings of the bed.}
  water_flow_low:
    {signal: water_flow, kind: low, limit: 0.8, deadband: 0.2, on_delay_s: 5, priority: high,
     cause: The circulation pump has tripped., action: Stop the screw and cut the primary air; restore the flow.}

interlocks:
  over_temperature:
    tag: TSHH-550
    title: Over-temperature
    causes:
      - {title: feed water above 95 °C, when: feed_temperature > 95, for_s: 5}
      - {title: gas above 1200 °C for three minutes, when: gas_temperature > 1200, for_s: 180}
    holds: {fuel: 0, primary_air: 5}
    reset_when: feed_temperature < 90 and gas_temperature < 1100
    action: Restore the heat demand or the recirculation. Below 90 °C give `reset over_temperature`, soon, while the bed still glows.

faults:
  - {signal: moisture, kind: wet-fuel, effect: add, value: 15, range: [0, 25], about: wet chips add VALUE points of moisture}
  - {signal: screw_yield, kind: bridged, effect: lose, value: 70, range: [0, 100], about: chips bridge over the screw and it delivers VALUE % less}
  - {signal: screw_yield, kind: slug, effect: add, value: 200, range: [0, 200], lasts_s: 120, about: a collapsing bridge adds VALUE % of feed for two minutes}
  - {signal: fouling, kind: soot, effect: add, value: 15, range: [0, 50], about: soot on the fire tubes costs VALUE % of the heat}
  - {signal: water_flow, kind: pump-trip, effect: lose, value: 85, range: [0, 100], about: the circulation pump trips and the flow falls by VALUE %}
  - {signal: return_temperature, kind: demand-loss, effect: add, value: 14, range: [0, 25], about: consumers drop out and the return rises by VALUE K}
  - {signal: recirculation, kind: fan-trip, effect: lose, value: 100, range: [0, 100], about: the recirculation fan loses VALUE % of its flow}
  - {signal: secondary_air, kind: fan-trip, effect: lose, value: 60, range: [0, 100], about: the secondary air fan loses VALUE % of its flow}
  - {signal: primary_air, kind: clinker, effect: lose, value: 40, range: [0, 90], about: clinker blocks the grate and VALUE % of the primary air}

scenarios:
  steady: {about: Full load with the usual scatter of the fire., duration_s: 14400}
  load-drop:
    about: "The paper's test: the return rises from 70 to 76 °C, and the load falls from 180 to 120 kW."
    duration_s: 7200
    script: [10m disturb return_temperature 76]
  load-rise:
    about: From 120 to 180 kW in one step.
    duration_s: 7200
    start: {return_temperature: 76}
    script: [10m disturb return_temperature 70]
  wet-fuel:
    about: The moisture of the chips rises from 35 to 48 % in ten minutes.
    duration_s: 10800
    script: [10m disturb moisture 48 over 10m]
  wet-load-drop:
    about: The load drop at 50 % moisture, where the proportional stabiliser swings for hours.
    duration_s: 14400
    start: {moisture: 50}
    script: [10m disturb return_temperature 76]
  overload:
    about: Half an hour of more demand than the boiler can meet.
    duration_s: 9000
    script: [10m disturb return_temperature 55, 40m disturb return_temperature 70]
  short-feed:
    about: Lighter chips make the screw deliver 15 % short.
    duration_s: 14400
    script: [10m disturb screw_yield 85]
  pump-trip:
    about: The circulation pump stops for a quarter of an hour and the boiler trips. Reset it once the water has cooled.
    duration_s: 3600
    script: [5m fault water_flow pump-trip, 20m clear water_flow]
