format: 1
title: The bed that nobody sees
twin: biomass
difficulty: hard
length: 70m
speed: 8
pass_mark: 70

briefing: >
  Nothing measures the fuel bed. Its size and its air ratio are estimates, which assume a healthy screw.
  Legacy feeds fuel in step with the primary air's command: 11.7 g/s for 41 g/s at this load.

  Keep the real air ratio between 0.4 and 0.9, or dust and NOx rise. The temperatures will look fine
  for a long time. Name the cause, and the caretaker sees to it.

lesson: >
  Primary air sets the heat at once and fuel sets the bed, so the temperatures hide a bed that is
  starving or piling up. The sign is primary air that climbs at constant load. If its flow lags its
  command, the grate is blocked and legacy is overfeeding. If the moisture estimate falls for no reason,
  fuel is missing: the estimator blames the wrong thing. If it rises, the chips are wet.

causes:
  bridged: Chips have bridged over the screw.
  clinker: Clinker blocks the primary air.
  wet-chips: The chips are much wetter than usual.
  soot: The fire tubes pass less heat.

cases:
  - cause: bridged
    story: Chips bridged over the screw, which delivered little more than half of its command. The bed thinned, and more and more air blew through it.
    events: [4m..10m fault screw_yield bridged 40..45]
    repair: [7m..10m clear screw_yield, "+0 note Caretaker: the screw is clear; that is done."]
    hints: [The bed is thinner than its estimate. Feed 20 g/s by hand until the primary air is back near 45.]
  - cause: clinker
    story: Clinker blocked half of the primary air. The controller opened the damper, and legacy fed fuel for air that never came.
    events: [4m..10m fault primary_air clinker 50..56 over 2m]
    repair: [35m..40m clear primary_air, "+0 note Caretaker: the grate is raked; that is done."]
    hints: [The load has not changed, so neither should the fuel. Put the screw in manual at 11.5 g/s.]
  - cause: wet-chips
    story: Much wetter chips arrived. They lay drying instead of burning, so the burning bed shrank.
    events: [4m..10m fault moisture wet-fuel 22..25 over 4m]
    repair: [15m..20m clear moisture, "+0 note Caretaker: dry chips are in the hopper; that is done."]
    hints: [Wet chips arrive late at the fire. Feed 20 g/s by hand until the primary air stops rising.]

objectives:
  - {title: Real air ratio 0.4 to 0.9, points: 45, kind: keep, that: air_ratio.true > 0.4 and air_ratio.true < 0.9, full: 15m, zero: 32m}
  - {title: Feed water within 3 K, points: 15, kind: keep, that: feed_temperature.error > -3 and feed_temperature.error < 3, full: 3m, zero: 15m}
  - {title: Name the cause, points: 30, essential: true, kind: diagnose}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 2m, zero: 10m}

hints:
  - Trend the primary air's command, its flow FI-522, and the moisture estimate MY-508.

plots: [air_ratio.true, air_ratio, bed_fuel.true, fuel]

solution:
  - group: cause
    when: primary_air > 62 and primary_air_flow < 42
    for: 30s
    do: [mode air_ratio man, op fuel 11.5, diagnose clinker]
  - group: cause
    when: moisture_estimate < 33
    for: 30s
    do: [diagnose bridged, mode air_ratio man, op fuel 20]
    then: [{told: done, when: primary_air < 52, do: [op fuel 11, mode air_ratio auto]}]
  - group: cause
    when: moisture_estimate > 40
    for: 30s
    do: [diagnose wet-chips, mode air_ratio man, op fuel 18]
    then: [{for: 12m, do: [op fuel 12]}]
