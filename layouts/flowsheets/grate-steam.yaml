# The ram pushes waste onto the grate, which pokes it on from left to right.
format: 1
flowsheet:
  models: [grate-steam]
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
    - {path: [[1, 12], [1, 8], [3, 8]], arrow: true}
    - {path: [[22, 13], [22, 11]], stroke: dashed}
  labels:
    - {at: [19, 1], text: Furnace}
    - {at: [55, 3], text: Boiler, align: centre}
    - {at: [77, 2], text: to stack, align: right}
    - {at: [45, 15], text: Ash}
    - {at: [9, 0], text: Waste}
  values:
    - {at: [56, 0], signal: steam, text: Steam}
    - {at: [0, 12], signal: ram, symbol: motor, text: Ram}
    - {at: [23, 13], signal: grate, symbol: motor, text: Grate, align: right}
    - {at: [32, 7], signal: fuel_on_grate, text: On the grate, align: centre}
    - {at: [61, 4], signal: o2, text: O2}
    - {at: [50, 7], signal: secondary_air, symbol: fan, text: Sec. air}
    - {at: [1, 15], signal: primary_air, symbol: fan, text: Primary}
