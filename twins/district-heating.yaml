format: 1
name: district-heating
title: District heating plant
about: Two 16 MW waste furnace lines that heat a town's network and shed what it cannot take through air coolers.
paper: Jäschke, Smedsrud, Skogestad and Manum, "Optimal Operation of a Waste Incineration Plant for District Heating"
model: district-heating
scan_s: 0.5

parameters:
  duty: {value: 16000, unit: kW, range: [4000, 30000], origin: published, about: heat from each furnace}
  water_heat_capacity: {value: 4.2, unit: kJ/kgK, range: [3.5, 4.6], origin: assumed}
  water_density: {value: 950, unit: kg/m³, range: [850, 1000], origin: assumed}
  furnace_volume: {value: 10, unit: m³, range: [1, 100], origin: assumed, about: as five equal tanks}
  runback_temperature: {value: 210, unit: °C, range: [190, 300], origin: assumed, about: above this the furnace cuts its fire}
  exchanger_area: {value: 74, unit: m², range: [30, 200], origin: assumed}
  film_coefficient: {value: 9600, unit: W/m²K, range: [3000, 20000], origin: assumed, about: on each side of the exchanger wall}
  exchanger_volume: {value: 0.4, unit: m³, range: [0.1, 5], origin: assumed, about: water on each side}
  exchanger_wall: {value: 400, unit: kJ/K, range: [100, 5000], origin: assumed}
  primary_bypass_kv: {value: 45, unit: t/h/√bar, range: [10, 200], origin: assumed, about: with all the resistance of its branch}
  cooler_kv: {value: 75, unit: t/h/√bar, range: [10, 300], origin: assumed}
  exchanger_kv: {value: 150, unit: t/h/√bar, range: [40, 600], origin: assumed}
  network_kv: {value: 800, unit: t/h/√bar, range: [200, 3000], origin: assumed}
  network_bypass_kv: {value: 600, unit: t/h/√bar, range: [100, 3000], origin: assumed}
  pump_efficiency: {value: 0.7, unit: "-", range: [0.3, 0.95], origin: assumed}
  pump_rating: {value: 262, unit: kW, range: [40, 1000], origin: derived, about: so that the pump runs at the published 6.78 % in α}
  cooler_water_conductance: {value: 600, unit: kW/K, range: [100, 3000], origin: assumed}
  cooler_air_conductance: {value: 60, unit: kW/K, range: [10, 400], origin: assumed}
  cooler_volume: {value: 0.5, unit: m³, range: [0.1, 5], origin: assumed}
  cooler_wall: {value: 750, unit: kJ/K, range: [100, 8000], origin: assumed}
  air_temperature: {value: 10, unit: °C, range: [-30, 45], origin: assumed}
  air_heat_capacity: {value: 1.005, unit: kJ/kgK, range: [0.95, 1.1], origin: assumed}
  fan_flow: {value: 50, unit: kg/s, range: [10, 300], origin: assumed, about: air at full speed}
  fan_rating: {value: 40, unit: kW, range: [5, 400], origin: assumed, about: power goes with the cube of the flow}

measurements:
  furnace_inlet: &furnace_inlet
    {tag: TIC-101, title: Furnace inlet, unit: °C, range: [100, 150], limits: [125, 127], decimals: 2, lag_s: 2, noise: 0.01,
     frozen: {after_s: 20}}
  primary_flow: &primary_flow
    {tag: FIC-102, title: Primary flow, unit: t/h, range: [0, 400], limits: [230, 270], lag_s: 2, noise: 0.3, frozen: {after_s: 20}}
  cooler_outlet: &water {tag: TIC-103, title: Cooler outlet, unit: °C, range: [0, 250], lag_s: 2, noise: 0.05, frozen: {after_s: 20}}
  bypass_position: &bypass_position {tag: ZIC-104, title: Bypass position, unit: "%", range: [0, 100]}
  exchanger_outlet: {<<: *water, tag: TI-105, title: Exchanger outlet}
  secondary_outlet: {<<: *water, tag: TI-106, title: Secondary outlet}
  furnace_outlet: {<<: *water, tag: TI-107, title: Furnace outlet}
  line2.furnace_inlet: {<<: *furnace_inlet, tag: TIC-201, title: Furnace inlet 2}
  line2.primary_flow: {<<: *primary_flow, tag: FIC-202, title: Primary flow 2}
  line2.cooler_outlet: {<<: *water, tag: TIC-203, title: Cooler outlet 2}
  line2.bypass_position: {<<: *bypass_position, tag: ZIC-204, title: Bypass position 2}
  line2.exchanger_outlet: {<<: *water, tag: TI-205, title: Exchanger outlet 2}
  line2.secondary_outlet: {<<: *water, tag: TI-206, title: Secondary outlet 2}
  line2.furnace_outlet: {<<: *water, tag: TI-207, title: Furnace outlet 2}
  supply_temperature: {<<: *water, tag: TI-303, title: Supply to network, limits: [90, 150]}
  delivered_power: {tag: JY-304, title: Heat delivered, unit: MW, range: [0, 40], source: calculated}
  electric_power: {tag: JY-305, title: Electricity, unit: kW, range: [0, 200], source: calculated}
  lost_power: {tag: JY-306, title: Heat lost to air, unit: MW, range: [0, 16], decimals: 2, source: calculated}

loops:
  furnace_inlet: {setpoint: 126, setpoint_range: [115, 135], actuators: [primary_bypass, exchanger_valve, fan]}
  primary_flow: {setpoint: 250, setpoint_range: [200, 320], actuators: [pump]}
  cooler_outlet:
    setpoint: 126
    setpoint_range: [100, 140]
    actuators: [cooler_valve]
    cascade: {source: furnace_inlet.sp, gain: 1}
  bypass_position: {setpoint: 92.6, setpoint_range: [40, 97], actuators: [network_valve, network_bypass]}
  line2.furnace_inlet: {setpoint: 126, setpoint_range: [115, 135], actuators: [line2.primary_bypass, line2.exchanger_valve, line2.fan]}
  line2.primary_flow: {setpoint: 250, setpoint_range: [200, 320], actuators: [line2.pump]}
  line2.cooler_outlet:
    setpoint: 126
    setpoint_range: [100, 140]
    actuators: [line2.cooler_valve]
    cascade: {source: line2.furnace_inlet.sp, gain: 1}
  line2.bypass_position: {setpoint: 92.6, setpoint_range: [40, 97], actuators: [line2.network_valve]}

actuators:
  primary_bypass: &valve {tag: TV-111, title: Primary bypass, unit: "%", range: [0, 100], rate_per_s: 10, lag_s: 1.5}
  cooler_valve: {<<: *valve, tag: TV-112, title: Cooler valve}
  exchanger_valve: {<<: *valve, tag: TV-113, title: Exchanger valve}
  network_valve: {<<: *valve, tag: TV-114, title: Network valve}
  pump: {<<: *valve, tag: P-116, title: Pump power, decimals: 2}
  fan: {<<: *valve, tag: K-117, title: Fan air flow}
  line2.primary_bypass: {<<: *valve, tag: TV-211, title: Primary bypass 2}
  line2.cooler_valve: {<<: *valve, tag: TV-212, title: Cooler valve 2}
  line2.exchanger_valve: {<<: *valve, tag: TV-213, title: Exchanger valve 2}
  line2.network_valve: {<<: *valve, tag: TV-214, title: Network valve 2}
  line2.pump: {<<: *valve, tag: P-216, title: Pump power 2, decimals: 2}
  line2.fan: {<<: *valve, tag: K-217, title: Fan air flow 2}
  network_bypass: {<<: *valve, tag: TV-315, title: Network bypass}

disturbances:
  network_temperature: {tag: TI-301, title: Network return, unit: °C, range: [50, 100], value: 66, measured: true, estimated: true}
  network_flow: {tag: FI-302, title: Network flow, unit: t/h, range: [100, 1200], value: 850, decimals: 0, measured: true, estimated: true}
  fouling: {tag: XD-121, title: Exchanger fouling, unit: "%", range: [0, 90], value: 0}
  line2.fouling: {tag: XD-221, title: Exchanger fouling 2, unit: "%", range: [0, 90], value: 0}
  firing: {tag: XD-122, title: Firing, unit: "%", range: [30, 130], value: 100, estimated: true}
  line2.firing: {tag: XD-222, title: Firing 2, unit: "%", range: [30, 130], value: 100, estimated: true}

random:
  network_temperature: {sigma: 0.1, correlation_s: 1800, about: K; assumed}
  network_flow: {sigma: 2, correlation_s: 1800, about: t/h; assumed}
  firing: &firing {sigma: 0.1, correlation_s: 900, about: per cent of the duty; assumed}
  line2.firing: *firing

totals:
  heat_delivered: {title: Heat delivered, unit: MWh, of: delivered_power, per_hour: 1, better: more}
  electricity_used: {title: Electricity used, unit: kWh, of: electric_power, per_hour: 1, better: less}
  heat_lost: {title: Heat lost to air, unit: MWh, of: lost_power, per_hour: 1, better: less}

schemes:
  legacy:
    about: One split-range PI loop on exchanger valve, bypass and fan, with the cooler valve half open.
    tuning:
      furnace_inlet: &split_range {kp: 30, ti: 5, fan_kp: 20, fan_ti: 60, throttle_ratio: 0.3}
      primary_flow: &flow_gains {kp: 0.04, ti: 2}
      line2.furnace_inlet: *split_range
      line2.primary_flow: *flow_gains
      all: {cooler_position: 50}
  self-optimizing:
    about: The paper's four structures, one for each region, which keep the plant near its optimum.
    tuning:
      furnace_inlet: &inlet_gains {kp: 30, ti: 5, fan_kp: 30, fan_ti: 100}
      primary_flow: *flow_gains
      cooler_outlet: &cooler_gains {kp: 0.3, ti: 100}
      bypass_position: &reset_gains {kp: 1, ti: 30}
      line2.furnace_inlet: *inlet_gains
      line2.primary_flow: *flow_gains
      line2.cooler_outlet: *cooler_gains
      line2.bypass_position: *reset_gains
      all: {shared_kp: 2, shared_ti: 30, dwell: 150, bypass_margin: 2.2}

regions:
  alpha: {symbol: α, about: "Cold network, high flow: the exchanger has capacity to spare."}
  beta: {symbol: β, about: The network valve is fully open and the network bypass is closing.}
  gamma: {symbol: γ, about: All network water passes the exchangers and the primary bypass is closing.}
  delta: {symbol: δ, about: "Warm network, low flow: heat must be shed to the air."}

alarms:
  furnace_inlet_high: &inlet_high
    {signal: furnace_inlet, kind: high, limit: 127, deadband: 0.2, on_delay_s: 5, priority: high,
     cause: The network takes less heat than the furnace makes., action: "Shut the bypass, open the cooler valve and run the fan."}
  furnace_inlet_low: &inlet_low
    {signal: furnace_inlet, kind: low, limit: 125, deadband: 0.2, on_delay_s: 5, priority: medium,
     cause: Too much heat is taken out; cold water corrodes the furnace., action: Stop the fan and open the bypass.}
  primary_flow_low: &flow_low
    {signal: primary_flow, kind: low, limit: 220, deadband: 5, on_delay_s: 10, priority: high,
     cause: The pump has tripped or the valves have shut., action: Check the pump and open the exchanger valve.}
  primary_flow_deviation: &flow_deviation
    {signal: primary_flow, kind: deviation, limit: 15, deadband: 5, on_delay_s: 30, priority: low, suppress_when: primary_flow < 220,
     cause: "The pump is in manual, worn or at its limit.", action: Put the flow loop in automatic and check the pump.}
  furnace_outlet_high: &outlet_high
    {signal: furnace_outlet, kind: high, limit: 190, deadband: 2, on_delay_s: 10, priority: high,
     cause: Low flow or a hot inlet; at 210 °C the furnace cuts its fire., action: Restore the flow and shed heat with the cooler.}
  line2.furnace_inlet_high: {<<: *inlet_high, signal: line2.furnace_inlet}
  line2.furnace_inlet_low: {<<: *inlet_low, signal: line2.furnace_inlet}
  line2.primary_flow_low: {<<: *flow_low, signal: line2.primary_flow}
  line2.primary_flow_deviation: {<<: *flow_deviation, signal: line2.primary_flow, suppress_when: line2.primary_flow < 220}
  line2.furnace_outlet_high: {<<: *outlet_high, signal: line2.furnace_outlet}
  supply_low:
    {signal: supply_temperature, kind: low, limit: 90, deadband: 1, on_delay_s: 30, priority: medium,
     cause: The network draws more than the plant can heat., action: Stop the fans and ask the network for another source.}
  supply_high:
    {signal: supply_temperature, kind: high, limit: 150, deadband: 1, on_delay_s: 30, priority: high,
     cause: The network flow is too low for the heat delivered., action: Shed more heat with the coolers.}
  network_flow_rate:
    {signal: network_flow, kind: rate, limit: 60, deadband: 30, on_delay_s: 5, priority: low,
     cause: A large consumer or a network pump has switched., action: Watch the furnace inlets; be ready to run the fans.}

faults:
  - &fouled {signal: fouling, kind: fouled, effect: add, value: 25, range: [0, 80], about: scale takes VALUE % off the exchanger's heat transfer}
  - {<<: *fouled, signal: line2.fouling}
  - &worn {signal: pump, kind: worn, effect: lose, value: 40, range: [0, 100], about: the pump loses VALUE % of its power}
  - {<<: *worn, signal: line2.pump}
  - {signal: network_flow, kind: demand-loss, effect: lose, value: 35, range: [0, 85], about: consumers drop out and the flow falls by VALUE %}

scenarios:
  sweep:
    about: From a cold network to a warm one and back, two hours each way, through all four regions.
    duration_s: 22200
    script:
      - 10m disturb network_temperature 88 over 2h
      - 10m disturb network_flow 550 over 2h
      - 3h10m disturb network_temperature 66 over 2h
      - 3h10m disturb network_flow 850 over 2h
  alpha: {about: "Steady with a cold network at high flow.", duration_s: 3600}
  beta: {about: Steady in region β., duration_s: 3600, start: {network_temperature: 72, network_flow: 750}}
  gamma: {about: Steady in region γ., duration_s: 3600, start: {network_temperature: 77, network_flow: 700}}
  delta: {about: "Steady in region δ, shedding heat.", duration_s: 3600, start: {network_temperature: 87, network_flow: 600}}
  warm-step:
    about: The network returns 2 K warmer at once, which takes the plant from γ to δ.
    duration_s: 3600
    start: {network_temperature: 79, network_flow: 600}
    script: [5m disturb network_temperature 81]
