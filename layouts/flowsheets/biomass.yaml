# A screw feeds the bed; the gas burns out above it and heats the boiler's water.
format: 1
flowsheet:
  models: [biomass]
  size: [78, 17]
  vessels:
    - {from: [28, 2], to: [46, 14], title: Furnace}
    - {from: [52, 2], to: [61, 5]}
  fills:
    - {from: [28, 11], to: [46, 14], with: ░}
    - {from: [52, 3], to: [61, 5], with: ≈}
  pipes:
    - {path: [[0, 6], [28, 6]], arrow: true}
    - {path: [[0, 12], [28, 12]], arrow: true, stroke: thick}
    - {path: [[0, 16], [33, 16], [33, 14]], arrow: true}
    - {path: [[46, 3], [52, 3]], arrow: true}
    - {path: [[61, 3], [77, 3]], arrow: true}
    - {path: [[0, 0], [54, 0], [54, 2]], arrow: true, stroke: thick}
    - {path: [[58, 2], [58, 0], [77, 0]], arrow: true, stroke: thick}
    - {path: [[75, 3], [75, 9], [46, 9]], arrow: true}
  labels:
    - {at: [57, 3], text: Boiler, align: centre}
    - {at: [77, 2], text: to stack, align: right}
    - {at: [73, 10], text: Recirculated gas, align: right}
  values:
    - {at: [2, 0], signal: return_temperature, text: Return water}
    - {at: [32, 0], signal: water_flow}
    - {at: [60, 0], signal: feed_temperature, text: Feed}
    - {at: [61, 1], signal: heat_output}
    - {at: [1, 6], signal: secondary_air, symbol: valve, text: Sec. air}
    - {at: [1, 12], signal: fuel, symbol: motor, text: Fuel}
    - {at: [5, 13], signal: moisture_estimate, text: est. moisture}
    - {at: [1, 16], signal: primary_air, symbol: valve, text: Primary air}
    - {at: [37, 4], signal: gas_temperature, align: centre}
    - {at: [37, 10], signal: air_ratio, text: est. ratio, align: centre}
    - {at: [37, 12], signal: bed_fuel, text: est., align: centre}
    - {at: [73, 6], signal: o2, text: O2, align: right}
    - {at: [50, 9], signal: recirculation, symbol: valve}
    - {at: [49, 12], signal: bed_water, text: Est. bed water}
    - {at: [49, 13], signal: burn_rate, text: Est. burning}
