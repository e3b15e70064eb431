# What shadow mode, and a replay of it, adds to every layout.
format: 1
screens:
  - name: Shadow
    modes: [shadow, replay]
    opens: true
    rows:
      - widget: shadow-signals
      - columns:
          - widget: shadow-trend
          - size: 36
            rows:
              - widget: shadow-advice
              - widget: shadow-estimates
strips:
  - {widget: shadow-status, modes: [shadow, replay]}
