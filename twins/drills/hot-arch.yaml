format: 1
title: Too much of a good fire
twin: grate-bed
difficulty: hard
length: 80m
speed: 8
pass_mark: 70

briefing: >
  The turbine can swallow 102 t/h today; anything more is blown off. The steam setpoint is 95 t/h, and
  the waste wanders about its usual 9.3 MJ/kg, which QY-307 estimates.

  Keep the steam down without letting waste leave unburnt, and name the cause of any trouble.

lesson: >
  When high-pressure air is at full command and steam is still high, the heat must come off the grate.
  Less primary air slows the fire at once but lets the outlet height grow; a lower inlet height lasts,
  but takes half an hour. Use the first to bridge the second. O2 tells the causes apart: air that really
  arrives raises it.

causes:
  cooling-fan: The high-pressure air fan has tripped.
  rich-waste: The waste burns much hotter than usual.
  steam-meter: FIC-303 reads too high.

cases:
  - cause: cooling-fan
    story: The high-pressure air fan tripped. Its damper opened fully, but no air came.
    events: [4m..12m fault high_pressure_air fan-trip 100]
    repair: [25m..30m clear high_pressure_air, "+0 note Fitter: the fan is running, all is back to normal."]
  - cause: rich-waste
    story: A delivery of plastics raised the calorific value by a third, more than the high-pressure air could quench.
    events: [4m..12m disturb calorific_value 12.6..13 over 3m]
    repair: [25m..30m disturb calorific_value 9.28 over 5m, "+5m note Crane driver: the plastics are mixed in, all is back to normal."]

objectives:
  - {title: Steam below 102 t/h, points: 40, kind: keep, that: steam.true < 102, full: 18m, zero: 40m}
  - {title: Outlet height below 0.2 m, points: 15, kind: keep, that: outlet_height.true < 0.2, full: 3m, zero: 20m}
  - {title: Arch above 850 °C, points: 10, essential: true, kind: keep, that: arch_temperature.true > 850, full: 1m, zero: 10m}
  - {title: Name the cause, points: 25, essential: true, kind: diagnose}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 2m, zero: 10m}

hints:
  - With 12 Nm³/s of high-pressure air, O2 should be near 11.5 %. See whether it is, and what QY-307 makes of the waste.
  - Put LIC-302 in manual with the primary air at 18, and lower the inlet height setpoint to 0.45 m. Undo both afterwards.

plots: [steam.true, outlet_height.true, primary_air, o2]

solution:
  - when: high_pressure_air > 11.9 and steam > 98
    for: 1m
    do: [mode outlet_height man, op primary_air 18, sp inlet_height 0.45]
    then:
      - {when: outlet_height > 0.192, do: [sp outlet_height 0.19, mode outlet_height auto]}
      - {told: back to normal, do: [sp inlet_height 0.6, mode outlet_height auto, sp outlet_height 0.16 over 20m]}
  - {group: cause, when: high_pressure_air > 11.9 and o2 < 8.8, for: 1m, do: [diagnose cooling-fan]}
  - {group: cause, when: high_pressure_air > 11.9 and o2 > 9.3 and calorific_estimate > 10.7, for: 30s, do: [diagnose rich-waste]}
