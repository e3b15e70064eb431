format: 1
screens:
  - name: Firing
    rows:
      - {widget: faceplates, signals: [steam, TIC-204]}
      - columns:
          - {widget: plant, size: 32}
          - {widget: trend, signals: [o2], share: 1}
flowsheet:
  size: [30, 7]
  vessels:
    - {from: [14, 0], to: [29, 6], title: My furnace}
  pipes:
    - {path: [[0, 4], [14, 4]], arrow: true, stroke: thick}
  values:
    - {at: [0, 3], signal: fuel, symbol: motor, text: Waste}
    - {at: [22, 5], signal: furnace_temperature, align: centre}
