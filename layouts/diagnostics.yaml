# For finding a fault: every signal, long trends and the journal come first.
format: 1
screens:
  - name: Signals
    rows:
      - {widget: signals, share: 1}
      - {widget: trend, share: 1}
  - name: Trends
    rows:
      - widget: trends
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
  - name: Alarms
    rows:
      - widget: alarms
      - widget: interlocks
  - name: Journal
    rows:
      - widget: journal
      - widget: people
  - name: Plant
    rows:
      - widget: plant
  - name: Compare
    rows:
      - widget: compare
