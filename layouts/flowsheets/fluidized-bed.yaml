# Fuel and air enter from the left; flue gas passes the boiler, and part of it returns.
format: 1
flowsheet:
  models: [fluidized-bed]
  size: [78, 17]
  vessels:
    - {from: [31, 1], to: [47, 14], title: Furnace}
    - {from: [52, 2], to: [61, 5]}
  fills:
    - {from: [31, 10], to: [47, 14], with: ░}
    - {from: [52, 3], to: [61, 5], with: ≈}
  pipes:
    - {path: [[0, 3], [31, 3]], arrow: true}
    - {path: [[0, 6], [31, 6]], arrow: true}
    - {path: [[0, 9], [31, 9]], arrow: true, stroke: thick}
    - {path: [[0, 12], [31, 12]], arrow: true, stroke: thick}
    - {path: [[0, 16], [35, 16], [35, 14]], arrow: true}
    - {path: [[47, 3], [52, 3]], arrow: true}
    - {path: [[61, 3], [77, 3]], arrow: true}
    - {path: [[56, 2], [56, 0], [77, 0]], arrow: true}
    - {path: [[75, 3], [75, 16], [43, 16], [43, 14]], arrow: true}
    - {path: [[75, 8], [47, 8]], arrow: true}
  labels:
    - {at: [57, 3], text: Boiler, align: centre}
    - {at: [77, 2], text: to stack, align: right}
    - {at: [73, 10], text: Recirculated gas, align: right}
  values:
    - {at: [1, 3], signal: support_burner, symbol: valve, text: Burner}
    - {at: [1, 6], signal: secondary_air, symbol: valve, text: Sec. air}
    - {at: [1, 9], signal: fuel, symbol: motor, text: Waste}
    - {at: [5, 10], signal: weighed_feed, text: weighed}
    - {at: [1, 12], signal: sludge, text: Sludge}
    - {at: [1, 16], signal: primary_air, symbol: valve, text: Primary air}
    - {at: [39, 4], signal: furnace_temperature, align: centre}
    - {at: [39, 7], signal: thermal_power, align: centre}
    - {at: [39, 12], signal: bed_temperature, align: centre}
    - {at: [58, 0], signal: steam, text: Steam}
    - {at: [73, 6], signal: o2, text: O2, align: right}
    - {at: [50, 8], signal: upper_recirculation, symbol: valve, text: Upper}
    - {at: [73, 11], signal: recirculation_temperature, align: right}
    - {at: [73, 12], signal: recirculation_o2, text: O2, align: right}
    - {at: [50, 16], signal: bed_recirculation, symbol: valve, text: Bed}
