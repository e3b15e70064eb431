format: 1
name: fluidized-bed
title: Fluidized-bed incinerator
about: A 38 MW bubbling bed that burns municipal waste and sewage sludge to raise 45.6 t/h of steam.
paper: Kozek and Voigt, "Model Based Decoupling Control for Waste Incineration Plants"
model: fluidized-bed
scan_s: 1

parameters:
  rated_steam: {value: 45.6, unit: t/h, range: [10, 200], origin: published, about: steam flow at full load}
  oxygen_demand: {value: 0.56, unit: Nm³/kg, range: [0.3, 0.9], origin: assumed, about: of waste at 9500 kJ/kg}
  feed_delay: {value: 8, unit: s, range: [0, 120], origin: assumed, about: from the feeder to the bed}
  fast_share: {value: 0.8, unit: "-", range: [0.3, 1], origin: assumed, about: of the fuel; the rest burns as char}
  fast_burn_time: {value: 30, unit: s, range: [5, 200], origin: assumed, about: at 700 °C}
  char_burn_time: {value: 150, unit: s, range: [20, 1000], origin: assumed, about: at 700 °C}
  burn_temperature_scale: {value: 250, unit: K, range: [80, 2000], origin: assumed, about: rise of the bed that makes burning e times as fast}
  char_reference_oxygen: {value: 0.873, unit: Nm³/s, range: [0.2, 3], origin: derived, about: oxygen supplied to the bed at full load}
  fuel_moisture: {value: 0.35, unit: kg/kg, range: [0.05, 0.6], origin: assumed, about: of waste at 9500 kJ/kg}
  dry_heating_value: {value: 18400, unit: kJ/kg, range: [12000, 30000], origin: assumed, about: gained for each kg of water replaced by dry matter}
  evaporation_heat: {value: 2440, unit: kJ/kg, range: [2200, 2600], origin: assumed}
  sludge_dry_share: {value: 0.36, unit: kg/kg, range: [0.1, 0.95], origin: published}
  sludge_dry_heating_value: {value: 12000, unit: kJ/kg, range: [6000, 20000], origin: assumed}
  fluidizing_flow: {value: 6, unit: Nm³/s, range: [3, 15], origin: assumed, about: primary air plus bed recirculation}
  bed_oxygen_use: {value: 0.8, unit: "-", range: [0.4, 1], origin: assumed, about: share of the bed's oxygen that burns in it}
  air_heat_capacity: {value: 1.40, unit: kJ/Nm³K, range: [1.2, 1.7], origin: assumed}
  recirculation_heat_capacity: {value: 1.52, unit: kJ/Nm³K, range: [1.2, 1.9], origin: assumed}
  product_heat_capacity: {value: 1.55, unit: kJ/kgK, range: [1, 2.2], origin: assumed, about: of the gas that the fuel turns into}
  product_gas: {value: 0.68, unit: Nm³/kg, range: [0.3, 1.2], origin: assumed, about: flue gas that comes from the fuel itself}
  primary_air_temperature: {value: 120, unit: °C, range: [0, 350], origin: assumed}
  secondary_air_temperature: {value: 40, unit: °C, range: [0, 300], origin: assumed}
  bed_heat_capacity: {value: 25000, unit: kJ/K, range: [3000, 200000], origin: assumed}
  bed_loss: {value: 0.6, unit: kW/K, range: [0, 5], origin: assumed}
  gas_volume: {value: 120, unit: Nm³, range: [50, 1000], origin: assumed, about: gas held in the furnace}
  freeboard_heat_capacity: {value: 4000, unit: kJ/K, range: [500, 40000], origin: assumed}
  freeboard_loss: {value: 1.65, unit: kW/K, range: [0, 10], origin: assumed}
  wall_conductance: {value: 15, unit: kW/K, range: [0, 200], origin: assumed}
  wall_heat_capacity: {value: 30000, unit: kJ/K, range: [1000, 500000], origin: assumed}
  boiler_delay: {value: 30, unit: s, range: [0, 300], origin: assumed}
  boiler_lag: {value: 90, unit: s, range: [5, 900], origin: assumed}
  steam_enthalpy: {value: 2520, unit: kJ/kg, range: [1900, 3200], origin: derived, about: "from feedwater to 54 bar, 354 °C"}
  recirculation_delay: {value: 20, unit: s, range: [0, 200], origin: assumed}
  recirculation_lag: {value: 10, unit: s, range: [1, 200], origin: assumed}
  feedwater_temperature: {value: 130, unit: °C, range: [80, 200], origin: assumed}
  boiler_outlet_rise: {value: 60, unit: K, range: [0, 200], origin: assumed, about: of the flue gas above the feedwater at full load}
  boiler_outlet_lag: {value: 120, unit: s, range: [5, 1200], origin: assumed}
  quality_correlation: {value: 0.9, unit: "-", range: [0, 1], origin: assumed, about: between the scatter of calorific value and of oxygen demand}
  burner_heating_value: {value: 3400, unit: kJ/Nm³, range: [2500, 4000], origin: assumed, about: heat for each Nm³ of the support burner's flue gas}

measurements:
  steam: {tag: FIC-201, title: Steam, unit: t/h, range: [0, 80], limits: [20, 64], lag_s: 3, noise: 0.3, frozen: {after_s: 20}}
  o2:
    {tag: AIC-202, title: Flue gas O2, unit: vol-%, range: [0, 21], limits: [4, 10], decimals: 2, lag_s: 8, delay_s: 4, noise: 0.1,
     frozen: {after_s: 8, witness: recirculation_o2, witness_moves: 0.02}}
  bed_temperature: {tag: TIC-203, title: Bed temperature, unit: °C, range: [400, 900], limits: [660, 740], lag_s: 20, noise: 0.5, frozen: {after_s: 20}}
  furnace_temperature: {tag: TIC-204, title: Furnace temperature, unit: °C, range: [600, 1200], limits: [850, 1000], lag_s: 15, noise: 1, frozen: {after_s: 20}}
  recirculation_o2: {tag: AI-205, title: Recirculation O2, unit: vol-%, range: [0, 21], decimals: 2, lag_s: 8, noise: 0.1, frozen: {after_s: 8}}
  recirculation_temperature: {tag: TI-206, title: Recirculation temperature, unit: °C, range: [0, 400]}
  primary_air_flow: &gas_flow
    {tag: FI-212, title: Primary air flow, unit: Nm³/s, range: [0, 8], decimals: 2, lag_s: 2, noise_percent: 1}
  secondary_air_flow: {<<: *gas_flow, tag: FI-213, title: Secondary air flow, range: [0, 30]}
  bed_recirculation_flow: {<<: *gas_flow, tag: FI-214, title: Bed recirculation flow}
  upper_recirculation_flow: {<<: *gas_flow, tag: FI-215, title: Upper recirculation flow, range: [0, 16]}
  feeder_speed: {tag: SI-211, title: Feeder speed, unit: kg/s, range: [0, 8], decimals: 2}
  weighed_feed: {tag: WI-211, title: Weighed feed, unit: kg/s, range: [0, 15], decimals: 2, lag_s: 2, noise_percent: 1}
  thermal_power: {tag: JY-207, title: Heat release, unit: MW, range: [0, 70], source: calculated}

loops:
  steam: {setpoint: 45.6, setpoint_range: [20, 56], actuators: [fuel]}
  o2:
    setpoint: 7
    setpoint_range: [3, 12]
    actuators: [secondary_air]
    # In CAS: 7 % at full load, and more as the load falls and the gas mixes less well.
    cascade: {source: steam.sp, gain: -0.0625, bias: 9.85}
  bed_temperature: {setpoint: 700, setpoint_range: [620, 800], actuators: [primary_air, bed_recirculation]}
  furnace_temperature: {setpoint: 920, setpoint_range: [855, 1000], actuators: [upper_recirculation]}

actuators:
  fuel: {tag: SC-211, title: Waste feeder, unit: kg/s, range: [0, 6.5], decimals: 2, rate_per_s: 0.2, lag_s: 4}
  primary_air: {tag: FV-212, title: Primary air, unit: Nm³/s, range: [0.5, 6], decimals: 2, rate_per_s: 0.15, lag_s: 4}
  secondary_air: {tag: FV-213, title: Secondary air, unit: Nm³/s, range: [2, 26], decimals: 2, rate_per_s: 0.5, lag_s: 4}
  bed_recirculation: {tag: FV-214, title: Bed recirculation, unit: Nm³/s, range: [0, 6], decimals: 2, rate_per_s: 0.15, lag_s: 4}
  upper_recirculation: {tag: FV-215, title: Upper recirculation, unit: Nm³/s, range: [0, 14], decimals: 2, rate_per_s: 0.4, lag_s: 4}
  support_burner: {tag: BC-216, title: Support burner, unit: MW, range: [0, 22], rate_per_s: 1, lag_s: 4}

disturbances:
  extra_fuel: {tag: XD-221, title: Extra fuel, unit: "%", range: [-100, 200], value: 0, estimated: true}
  calorific_value: {tag: XD-222, title: Calorific value, unit: kJ/kg, range: [4000, 15000], value: 9500, decimals: 0, estimated: true}
  sludge: {tag: FI-223, title: Sewage sludge, unit: t/h, range: [0, 15.3], value: 0, measured: true}

random:
  calorific_value: {sigma: 630, correlation_s: 300, about: "kJ/kg; the scatter is published, its pace assumed"}
  oxygen_demand: {sigma: 0.0676, correlation_s: 300, about: relative; derived from the published scatter}
  feeder: {sigma: 0.19, correlation_s: 60, about: relative irregularity; chosen to give the published spread of steam}

totals:
  fuel_burnt: {title: Waste burnt, unit: t, of: weighed_feed, per_hour: 3.6}
  steam_delivered: {title: Steam delivered, unit: t, of: steam, per_hour: 1, better: more}
  support_fuel: {title: Support fuel, unit: MWh, of: support_burner, per_hour: 1, better: less}

schemes:
  legacy:
    about: Four single PI loops around the operating point for the steam setpoint.
    tuning: &standard_gains
      steam: {kp: 0.04, ti: 150}
      o2: {kp: 0.8, ti: 15}
      bed_temperature: {kp: 0.08, ti: 600}
      furnace_temperature: {kp: 0.13, ti: 100}
  decoupling:
    about: The same PI loops, with fuel, air and recirculation led by an estimate of the burn rate.
    settings: {predictor: true, weigher: false}
    tuning:
      <<: *standard_gains
      all:
        {burn_gain: 2, estimate_filter: 3, analyser_delay: 4, analyser_lag: 8, predictor_gain: 0.8, predictor_lead: 24,
         bed_air_ratio: 0.388}

regions:
  normal: {about: Every loop has room to act.}
  heat-limited: {when: upper_recirculation < 0.05, about: Recirculation is shut; only more heat can raise the furnace temperature.}
  cooling-limited: {when: upper_recirculation > 13.95, about: Recirculation is fully open; the furnace runs hot.}
  bed-limited: {when: primary_air > 5.97, about: The bed has all the air that it can take; wet fuel now cools it.}
  feed-limited: {when: fuel > 6.47, about: The feeder is at full speed; steam falls short.}
  air-limited: {when: secondary_air > 25.9, about: Secondary air is fully open; O2 falls if the fire grows.}
  support-firing: {when: support_burner > 0.1, about: The support burner is holding the furnace temperature.}

alarms:
  steam_high:
    {signal: steam, kind: high, limit: 64, deadband: 2, on_delay_s: 30, priority: medium,
     cause: A run of rich waste or a feeder slug., action: Lower the steam setpoint or take the feeder down by hand.}
  steam_deviation:
    {signal: steam, kind: deviation, limit: 17, deadband: 4, on_delay_s: 60, priority: low, suppress_on: [waste_stop],
     cause: "The feeder is bridged or slugging, or the waste has changed.", action: Compare the weighed feed with the feeder speed.}
  o2_low:
    {signal: o2, kind: low, limit: 4, deadband: 0.7, on_delay_s: 10, priority: high,
     cause: More is burning than the air can serve., action: Cut the feed and check the secondary air fan.}
  o2_high:
    {signal: o2, kind: high, limit: 10.5, deadband: 0.7, on_delay_s: 30, priority: low, suppress_on: [waste_stop],
     cause: "The fire is starving, or the analyser reads high.", action: Check the feed; compare with the recirculation O2.}
  recirculation_o2_low:
    {signal: recirculation_o2, kind: low, limit: 4.5, deadband: 0.7, on_delay_s: 45, priority: medium, suppress_when: o2 < 5,
     cause: The main analyser reads high and is starving the fire., action: Go to legacy and set the secondary air by hand.}
  bed_low:
    {signal: bed_temperature, kind: low, limit: 660, deadband: 5, on_delay_s: 20, priority: medium, suppress_on: [waste_stop],
     cause: Wet waste or sludge is cooling the bed., action: Give more primary air; cut the sludge or the load.}
  bed_high:
    {signal: bed_temperature, kind: high, limit: 740, deadband: 5, on_delay_s: 20, priority: medium,
     cause: Too much primary air for a thin feed; the sand can sinter., action: Give less primary air and more bed recirculation.}
  furnace_low:
    {signal: furnace_temperature, kind: low, limit: 850, deadband: 8, on_delay_s: 5, priority: high, suppress_on: [waste_stop],
     cause: Too little heat for the air and recirculation., action: Shut the upper recirculation and light the burner before waste feed stops.}
  furnace_high:
    {signal: furnace_temperature, kind: high, limit: 1000, deadband: 10, on_delay_s: 20, priority: medium,
     cause: A fuel slug or lost recirculation., action: Open the upper recirculation and cut the feed.}
  furnace_rate:
    {signal: furnace_temperature, kind: rate, limit: 70, deadband: 30, on_delay_s: 10, priority: low, suppress_on: [waste_stop],
     cause: The feed has changed suddenly., action: Check the feeder and watch the 850 °C limit.}

interlocks:
  waste_stop:
    tag: XS-250
    title: Waste feed stop
    causes:
      - {title: furnace below 850 °C for two minutes, when: furnace_temperature < 850, for_s: 120}
    holds: {fuel: 0, support_burner: 22}
    reset_when: furnace_temperature > 870
    action: The burner lights by itself. Above 870 °C give `reset waste_stop`; the feed returns as the burner turns down.

faults:
  - {signal: calorific_value, kind: wet-waste, effect: lose, value: 25, range: [0, 60], about: wet waste lowers the calorific value by VALUE %}
  - {signal: extra_fuel, kind: bridged, effect: add, value: -70, range: [-100, 0], about: waste bridges over the feeder and the feed changes by VALUE %}
  - {signal: extra_fuel, kind: slug, effect: add, value: 100, range: [0, 200], lasts_s: 40, about: a slug adds VALUE % of feed for 40 s}

scenarios:
  steady: {about: Full load with the usual scatter of the waste., duration_s: 14400}
  fuel-pulse:
    about: "The paper's test: 50 % more fuel for 20 s."
    duration_s: 1800
    script: [500 disturb extra_fuel 50, 520 disturb extra_fuel 0]
  part-load:
    about: Down to 70 % load in ten minutes, and back two hours later.
    duration_s: 14400
    script: [10m sp steam 31.92 over 10m, 2h10m sp steam 45.6 over 10m]
  sludge:
    about: Co-firing 4 t/h of wet sewage sludge for two hours.
    duration_s: 14400
    script: [10m disturb sludge 4 over 10m, 2h20m disturb sludge 0 over 10m]
  analyser-freeze:
    about: The O2 analyser freezes for ten minutes; decoupling hands back to legacy.
    duration_s: 2400
    script: [10m fault o2 freeze, 20m clear o2]
