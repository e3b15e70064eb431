# Complete at 80x24. It is used on any terminal too small for control-room.
format: 1
screens:
  - name: Overview
    rows:
      - widget: faceplates
      - columns:
          - widget: trend
          - size: 27
            rows:
              - widget: region
              - widget: totals
  - name: Plant
    rows:
      - widget: plant
  - name: Loop
    rows:
      - columns:
          - size: 28
            rows:
              - widget: faceplate
              - widget: terms
              - widget: tuning
          - rows:
              - {widget: trend, share: 6}
              - {widget: loop-detail, share: 4}
  - name: Trends
    rows:
      - widget: trends
  - name: Alarms
    rows:
      - widget: alarms
      - widget: interlocks
  - name: Journal
    rows:
      - widget: journal
      - widget: people
  - name: Compare
    rows:
      - widget: compare
  - name: Map
    rows:
      - widget: region-map
