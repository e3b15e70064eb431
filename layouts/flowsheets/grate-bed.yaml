# Waste falls from the hopper and burns as it steps down the grate, from left to right.
format: 1
flowsheet:
  models: [grate-bed]
  size: [78, 17]
  vessels:
    - {from: [50, 2], to: [59, 5]}
  fills:
    - {from: [3, 3], to: [11, 10], with: ▒}
    - {from: [10, 7], to: [22, 10], with: ▒}
    - {from: [21, 8], to: [33, 11], with: ▒}
    - {from: [32, 10], to: [44, 12], with: ░}
    - {from: [50, 3], to: [59, 5], with: ≈}
  pipes:
    - {path: [[3, 2], [3, 10]]}
    - {path: [[11, 2], [11, 6], [18, 6], [18, 1], [46, 1], [46, 8], [49, 8], [49, 14]]}
    - {path: [[3, 10], [21, 10], [21, 11], [32, 11], [32, 12], [44, 12], [44, 14]], stroke: thick}
    - {path: [[7, 0], [7, 3]], arrow: true, stroke: thick}
    - {path: [[46, 3], [50, 3]], arrow: true}
    - {path: [[59, 3], [77, 3]], arrow: true}
    - {path: [[54, 2], [54, 0], [77, 0]], arrow: true}
    - {path: [[0, 15], [38, 15], [38, 12]], arrow: true}
    - {path: [[27, 15], [27, 11]], arrow: true}
    - {path: [[77, 7], [46, 7]], arrow: true}
    - {path: [[77, 10], [49, 10]], arrow: true}
  labels:
    - {at: [19, 1], text: Furnace}
    - {at: [55, 3], text: Boiler, align: centre}
    - {at: [77, 2], text: to stack, align: right}
    - {at: [45, 15], text: Ash}
  values:
    - {at: [56, 0], signal: steam, text: Steam}
    - {at: [6, 0], signal: feed, symbol: motor, text: Waste}
    - {at: [32, 3], signal: arch_temperature, text: Arch, align: centre}
    - {at: [32, 5], signal: flame_temperature, text: Flame, align: centre}
    - {at: [13, 7], signal: inlet_height, text: Inlet}
    - {at: [34, 9], signal: outlet_height, text: Out}
    - {at: [61, 4], signal: o2, text: O2}
    - {at: [50, 7], signal: secondary_air, text: Sec. air}
    - {at: [52, 10], signal: high_pressure_air, symbol: fan, text: HP}
    - {at: [1, 15], signal: primary_air, symbol: fan, text: Primary}
    - {at: [77, 13], signal: burn_rate, text: Burning, align: right}
    - {at: [77, 14], signal: calorific_estimate, text: Waste, align: right}
    - {at: [77, 15], signal: excess_air, text: Excess air, align: right}
