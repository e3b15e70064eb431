format: 1
name: grate-steam
title: Waste grate, steam and O2
about: >-
  A municipal waste grate with a ram, a moving grate and two airs. The ram acts slowly and at first
  the wrong way; the grate and the airs act at once, but only borrow steam from the fuel on the grate.
paper: >-
  Leskens, van 't Veen, van Kessel, Bosgra and Van den Hof, Improved Economic Operation of MSWC
  Plants with a New Model Based PID Control Strategy
model: grate-steam
scan_s: 1
look_ahead_s: 1800
advice_horizon_s: 120
region_dwell_s: 60

# The paper gives response shapes and no equations. `fitted` here means fitted to those shapes.
parameters:
  feed: {value: 5, unit: kg/s, range: [0.5, 20], origin: assumed, about: wet waste at 100 % ram speed}
  primary_air_flow: {value: 15, unit: Nm³/s, range: [1, 60], origin: assumed, about: primary air at 100 %}
  secondary_air_flow: {value: 5, unit: Nm³/s, range: [0.5, 30], origin: assumed, about: secondary air at 100 %}
  combustible_share: {value: 0.75, unit: "-", range: [0.4, 1], origin: assumed, about: share of the dry waste that burns}
  ignition_time: {value: 780, unit: s, range: [60, 3600], origin: fitted, about: mean time from the ram to the fire}
  drying_time: {value: 300, unit: s, range: [30, 3600], origin: fitted, about: mean time that water stays on the grate}
  burning_time: {value: 1320, unit: s, range: [120, 7200], origin: fitted, about: mean time that fuel burns at nominal air}
  nominal_water: {value: 450, unit: kg, range: [10, 10000], origin: derived, about: water on the grate at nominal load}
  grate_exponent: {value: 0.5, unit: "-", range: [0, 2], origin: assumed, about: how burning rises with grate speed}
  primary_exponent: {value: 1.2, unit: "-", range: [0, 2], origin: fitted, about: how burning rises with primary air}
  secondary_exponent: {value: 0.27, unit: "-", range: [0, 2], origin: fitted, about: how burning rises with secondary air}
  water_exponent: {value: 0.1, unit: "-", range: [0, 0.5], origin: fitted, about: how burning falls with water on the grate}
  air_demand: {value: 4.95, unit: Nm³/kg, range: [3, 8], origin: assumed, about: stoichiometric air for the combustible matter}
  evaporation_heat: {value: 2450, unit: kJ/kg, range: [2200, 2600], origin: assumed, about: heat that evaporates the moisture}
  gas_heat_capacity: {value: 1.5, unit: kJ/Nm³/K, range: [1.2, 1.8], origin: assumed, about: of the flue gas}
  air_heat_capacity: {value: 1.3, unit: kJ/Nm³/K, range: [1.2, 1.4], origin: assumed, about: of the air}
  air_preheat: {value: 110, unit: K, range: [0, 300], origin: assumed, about: rise of the primary air in its preheater}
  wall_loss: {value: 2, unit: kW/K, range: [0, 20], origin: assumed, about: heat lost through the walls}
  furnace_heat_capacity: {value: 2000, unit: kJ/K, range: [400, 20000], origin: assumed, about: of the gas and the refractory's skin}
  steam_enthalpy: {value: 2650, unit: kJ/kg, range: [2000, 3200], origin: assumed, about: rise from feedwater to live steam}
  boiler_time: {value: 180, unit: s, range: [10, 1200], origin: assumed, about: lag from gas heat to steam}
  o2_time: {value: 20, unit: s, range: [2, 200], origin: assumed, about: mixing time of the flue gas}

measurements:
  steam: {tag: FIC-401, title: Steam, unit: t/h, range: [0, 100], limits: [35, 82], delay_s: 10, noise: 0.2, frozen: {after_s: 30}}
  o2: {tag: AIC-402, title: Flue gas O2, unit: vol-%, range: [0, 21], limits: [6, 12], decimals: 2, delay_s: 20, noise: 0.05, frozen: {after_s: 30}}
  fuel_on_grate: {tag: WY-403, title: Fuel on the grate, unit: t, range: [0, 12], limits: [3, 8], decimals: 2, source: calculated}

# These setpoints are the steady state with every actuator at 100 %.
loops:
  steam: {setpoint: 55.989, setpoint_range: [35, 85], actuators: [ram, grate]}
  o2: {setpoint: 8.411, setpoint_range: [6, 12], actuators: [secondary_air, primary_air]}

actuators:
  ram: {tag: SC-411, title: Ram speed, unit: "%", range: [50, 150], lag_s: 30}
  grate: {tag: SC-412, title: Grate speed, unit: "%", range: [30, 200], lag_s: 60}
  primary_air: {tag: FC-413, title: Primary air, unit: "%", range: [70, 130], lag_s: 15}
  secondary_air: {tag: FC-414, title: Secondary air, unit: "%", range: [40, 160], lag_s: 15}

disturbances:
  moisture: {tag: MX-421, title: Waste moisture, unit: "%", range: [5, 60], value: 30, estimated: true}
  calorific_value: {tag: QX-422, title: Calorific value of the combustibles, unit: MJ/kg, range: [12, 30], value: 20.5}
  burnability: {tag: QX-423, title: Ease of burning, unit: "%", range: [20, 250], value: 100, decimals: 0}
  leak_air: {tag: FX-424, title: Leak air, unit: Nm³/s, range: [0, 10], value: 1.5}
  boiler_efficiency: {tag: QX-425, title: Boiler efficiency, unit: "%", range: [50, 95], value: 83}

# The first three move steam and O2 in mirror image. The sizes are fitted so that they carry the
# paper's 74 % of the variance of steam and 93 % of that of O2.
random:
  fast_burnability: {sigma: 0.045, correlation_s: 60, about: logarithm of a factor on the burn rate}
  slow_burnability: {sigma: 0.04, correlation_s: 1200, about: logarithm of a factor on the burn rate}
  moisture: {sigma: 2, correlation_s: 5400, about: "added to the moisture, in %"}
  calorific_value: {sigma: 0.026, correlation_s: 3600, about: relative change of the calorific value}
  leak_air: {sigma: 0.33, correlation_s: 300, about: "added to the leak air, in Nm³/s"}

totals:
  steam: {title: Steam raised, unit: t, of: steam, per_hour: 1, better: more}
  fuel: {title: Waste fed, unit: t, of: ram, per_hour: 0.18}

schemes:
  legacy:
    about: PI from steam to the ram; proportional action from steam and O2 to the grate and the airs
    tuning:
      steam: {kp: 5.2, ti: 6000, filter: 30, grate_kp: 7, air_kp: 3, air_td: 30}
      o2: {kp: 15, ti: 0, sp_weight: 0, filter: 30, grate_kp: 13, grate_td: 58}
  four-part:
    about: Offset-free in steam and O2; the grate and prefiltered airs reject mirror disturbances
    settings: {pairing: swapped}
    tuning:
      steam: {kp: 5.8, ti: 5200, filter: 38, grate_kp: 15, grate_td: 42}
      o2: {kp: 4.5, ti: 1600, filter: 160, air_kp: 16, air_td: 97}
      all: {washout: 2600, secondary_ratio: -2.4, grate_setpoint: 100}
  mpc:
    about: Constrained MPC with a Kalman filter; it plans two hours ahead and keeps O2 above its limit
    tuning:
      steam: {tolerance: 1.8, drift: 1.5}
      o2: {tolerance: 0.65, drift: 0.2}
      all: {period: 10, horizon: 7200, moves: 12}
    settings:
      actuators:
        ram: {tolerance: 24, speed_tolerance_per_s: 2.2}
        grate: {tolerance: 42, speed_tolerance_per_s: 2.4}
        primary_air: {tolerance: 20, speed_tolerance_per_s: 0.3}
        secondary_air: {tolerance: 38, speed_tolerance_per_s: 2}
      limits:
        o2: {low: 6.7, tolerance: 0.1}

regions:
  normal: {about: Ram and airs have room to move}
  turndown: {about: The ram is at its slowest; steam cannot fall further, when: ram <= 50.5}
  feed-limited: {about: The ram is at its fastest; steam cannot rise further, when: ram >= 149.5}
  air-limited: {about: A fan is at full flow; more waste would cost O2, when: primary_air >= 129.7 or secondary_air >= 159.5}
  o2-limited: {about: O2 is close to the legal 6 %; the load cannot rise, when: o2 < 6.5}

alarms:
  o2_low:
    {signal: o2, kind: low, limit: 6, deadband: 0.3, on_delay_s: 5, off_delay_s: 30, priority: high,
     cause: "Below the legal 6 %. More is burning than the air supports: high load, a slug of dry waste, or a fan fault.",
     action: "Raise secondary air and slow the grate, then lower the steam setpoint. More primary air first lowers O2."}
  o2_high:
    {signal: o2, kind: high, limit: 12, deadband: 0.4, on_delay_s: 30, off_delay_s: 30,
     cause: "The fire is dying: wet waste or a bridged hopper. If steam is steady, air is leaking in or the analyser has drifted.",
     action: "Check the fuel on the grate and the hopper. Lower the steam setpoint until the fire has recovered."}
  steam_deviation:
    {signal: steam, kind: deviation, limit: 5, deadband: 1.5, on_delay_s: 120, off_delay_s: 60,
     cause: "The waste has changed, the feed is blocked, or the setpoint has just moved.",
     action: "Give the ram a quarter of an hour; it first acts the wrong way. A faster grate only borrows steam."}
  steam_high:
    {signal: steam, kind: high, limit: 85, deadband: 2, on_delay_s: 10, priority: high,
     cause: "Fuel that had built up on the grate is burning at once.",
     action: "Slow the grate and cut primary air, then slow the ram."}
  steam_low:
    {signal: steam, kind: low, limit: 30, deadband: 2, on_delay_s: 30, priority: high,
     cause: "The fire is going out for lack of fuel or of primary air.",
     action: "Check the hopper and the primary air fan, and warn the turbine operator."}
  steam_rate:
    {signal: steam, kind: rate, limit: 4, deadband: 1.5, on_delay_s: 10, off_delay_s: 60, priority: low,
     cause: "A fan has tripped, or the grate or primary air has moved a long way at once.",
     action: "Check the fans, and move the grate and primary air in smaller steps."}
  fuel_on_grate_low:
    {signal: fuel_on_grate, kind: low, limit: 3, deadband: 0.3, on_delay_s: 30,
     cause: "Steam has been borrowed from the bed for too long, or no waste is arriving.",
     action: "Bring the grate and primary air back towards 100 %, check the hopper, and lower the steam setpoint."}
  fuel_on_grate_high:
    {signal: fuel_on_grate, kind: high, limit: 9, deadband: 0.4, on_delay_s: 30, priority: low,
     cause: "Waste is arriving faster than it burns: it is hard to light, or the grate or primary air is low.",
     action: "Slow the ram, and raise the grate speed gently so that the pile does not flare."}

faults:
  - {signal: moisture, kind: wet-waste, about: the waste is VALUE points wetter, effect: add, value: 10, range: [0, 30]}
  - {signal: ram, kind: bridged, about: waste bridges in the hopper and VALUE % of the feed is lost, effect: lose, value: 70, range: [0, 100]}
  - {signal: burnability, kind: fuel-slug, about: a slug of plastics burns VALUE % faster for five minutes, effect: add, value: 50, range: [0, 150], lasts_s: 300}
  - {signal: primary_air, kind: fan-trip, about: the fan trips and VALUE % of the air is lost, effect: lose, value: 60, range: [0, 90]}
  - {signal: secondary_air, kind: fan-trip, about: the fan trips and VALUE % of the air is lost, effect: lose, value: 70, range: [0, 90]}
  - {signal: leak_air, kind: air-leak, about: an open hatch lets in VALUE Nm³/s, effect: add, value: 4, range: [0, 8]}
  - {signal: boiler_efficiency, kind: fouling, about: fouled tubes lose VALUE % of the heat, effect: lose, value: 8, range: [0, 35]}

scenarios:
  steady: {about: A day of ordinary waste at nominal load, duration_s: 86400}
  load-increase:
    about: The steam setpoint rises by 10 % over an hour; legacy ends with an offset in O2
    duration_s: 43200
    script: [30m sp steam 61.6 over 1h]
  high-load:
    about: Running at 70 t/h, where legacy sits close to the legal O2 limit
    duration_s: 43200
    start: {steam: 70}
  wet-waste:
    about: Three hours of waste that is 8 points wetter
    duration_s: 28800
    script: [20m disturb moisture 38 over 10m, 3h20m disturb moisture 30 over 10m]
  bridged-feeder:
    about: The hopper bridges for a quarter of an hour
    duration_s: 14400
    script: [10m fault ram bridged, 25m clear ram]
  fuel-slug:
    about: A slug of plastics flares and takes O2 towards its limit
    duration_s: 3600
    script: [10m fault burnability fuel-slug]
  ram-step:
    about: Open loop, ram up by 10 %; steam first dips, then takes 100 minutes to rise
    duration_s: 10800
    script: [0 mode all man, 1m op ram 110]
  poke:
    about: Open loop, grate up by 10 %; the extra steam is only borrowed
    duration_s: 10800
    script: [0 mode all man, 1m op grate 110]
