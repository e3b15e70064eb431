# What a replay adds to every layout.
format: 1
strips:
  - {widget: replay, modes: [replay]}
