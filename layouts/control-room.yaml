# For a wide screen. It is chosen by itself wherever it fits.
format: 1
needs: [140, 40]
screens:
  - name: Overview
    rows:
      - widget: faceplates
      - columns:
          - size: 80
            rows:
              - {widget: plant, size: 19, passive: true}
              - {widget: alarms, passive: true}
              - {widget: journal, passive: true}
          - rows:
              - widget: trend
              - size: 9
                columns:
                  - widget: region
                  - {widget: totals, size: 29}
  - name: Plant
    rows:
      - widget: plant
      - {widget: faceplates, passive: true}
  - name: Loop
    rows:
      - widget: faceplates
      - columns:
          - size: 86
            rows:
              - widget: terms
              - {widget: tuning, share: 2}
              - {widget: loop-detail, share: 3}
          - widget: trend
  - name: Trends
    rows:
      - widget: trends
  - name: Alarms
    rows:
      - columns:
          - rows:
              - widget: alarms
              - widget: interlocks
          - size: 64
            rows:
              - widget: trend
              - {widget: journal, passive: true}
  - name: Journal
    rows:
      - widget: journal
      - widget: people
  - name: Compare
    rows:
      - widget: compare
      - {widget: look-ahead, modes: [sim, drill, shadow]}
  - name: Map
    rows:
      - widget: region-map
