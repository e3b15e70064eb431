# What drills and instructors add to every layout.
format: 1
screens:
  - name: Drill
    modes: [drill, replay]
    opens: true
    rows:
      - widget: briefing
      - widget: debrief
  - name: Faults
    modes: [sim, drill]
    rows:
      - widget: instructor
strips:
  - {widget: drill, modes: [drill]}
