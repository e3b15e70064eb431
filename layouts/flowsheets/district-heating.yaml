# Two furnace lines, above and below the network that they share.
format: 1
flowsheet:
  models: [district-heating]
  size: [78, 17]
  vessels:
    - {from: [0, 2], to: [11, 4]}
    - {from: [31, 2], to: [46, 4]}
    - {from: [48, 2], to: [63, 4]}
    - {from: [0, 12], to: [11, 14]}
    - {from: [31, 12], to: [46, 14]}
    - {from: [48, 12], to: [63, 14]}
  pipes:
    - {path: [[2, 2], [2, 0], [50, 0], [50, 2]]}
    - {path: [[20, 0], [20, 6]]}
    - {path: [[34, 0], [34, 2]]}
    - {path: [[34, 4], [34, 6]]}
    - {path: [[50, 4], [50, 6], [2, 6], [2, 4]], arrow: true}
    - {path: [[2, 12], [2, 10], [50, 10], [50, 12]]}
    - {path: [[20, 10], [20, 16]]}
    - {path: [[34, 10], [34, 12]]}
    - {path: [[34, 14], [34, 16]]}
    - {path: [[50, 14], [50, 16], [2, 16], [2, 14]], arrow: true}
    - {path: [[0, 8], [77, 8]], stroke: thick}
    - {path: [[62, 8], [62, 4]], stroke: thick}
    - {path: [[62, 8], [62, 12]], stroke: thick}
    - {path: [[63, 3], [77, 3]], stroke: thick}
    - {path: [[63, 13], [77, 13], [77, 0]], stroke: thick, arrow: true}
  labels:
    - {at: [5, 3], text: Furnace 1, align: centre}
    - {at: [22, 3], text: bypass}
    - {at: [37, 2], text: Cooler}
    - {at: [55, 3], text: Exchanger, align: centre}
    - {at: [5, 13], text: Furnace 2, align: centre}
    - {at: [22, 13], text: bypass}
    - {at: [37, 12], text: Cooler}
    - {at: [55, 13], text: Exchanger, align: centre}
  values:
    - {at: [4, 1], signal: furnace_outlet}
    - {at: [5, 0], signal: pump, symbol: pump}
    - {at: [20, 1], signal: primary_bypass, symbol: valve}
    - {at: [34, 1], signal: cooler_valve, symbol: valve}
    - {at: [50, 1], signal: exchanger_valve, symbol: valve}
    - {at: [32, 3], signal: fan, symbol: fan}
    - {at: [4, 5], signal: furnace_inlet}
    - {at: [6, 6], signal: primary_flow}
    - {at: [34, 5], signal: cooler_outlet}
    - {at: [50, 5], signal: exchanger_outlet}
    - {at: [67, 3], signal: secondary_outlet}
    - {at: [4, 11], signal: line2.furnace_outlet}
    - {at: [5, 10], signal: line2.pump, symbol: pump}
    - {at: [20, 11], signal: line2.primary_bypass, symbol: valve}
    - {at: [34, 11], signal: line2.cooler_valve, symbol: valve}
    - {at: [50, 11], signal: line2.exchanger_valve, symbol: valve}
    - {at: [32, 13], signal: line2.fan, symbol: fan}
    - {at: [4, 15], signal: line2.furnace_inlet}
    - {at: [6, 16], signal: line2.primary_flow}
    - {at: [34, 15], signal: line2.cooler_outlet}
    - {at: [50, 15], signal: line2.exchanger_outlet}
    - {at: [67, 13], signal: line2.secondary_outlet}
    - {at: [2, 8], signal: network_temperature, text: Network return}
    - {at: [29, 8], signal: network_flow}
    - {at: [62, 6], signal: network_valve, symbol: valve}
    - {at: [62, 10], signal: line2.network_valve, symbol: valve}
    - {at: [65, 8], signal: network_bypass, symbol: valve}
    - {at: [75, 0], signal: supply_temperature, text: Supply, align: right}
    - {at: [75, 1], signal: delivered_power, align: right}
    - {at: [77, 15], signal: electric_power, text: Power, align: right}
    - {at: [77, 16], signal: lost_power, text: Lost to air, align: right}
