format: 1
title: A quiet night under decoupling
twin: fluidized-bed
difficulty: hard
length: 40m
speed: 4
pass_mark: 70
scheme: decoupling

briefing: >
  The decoupling controller is in charge. It works out how much is burning from the flue gas O2, and
  sets fuel and air from that. At this load the secondary air averages about 14 Nm³/s.

  Keep the real O2 and the bed in range, and name the cause of any trouble. Legacy is one key away.
  A second O2 analyser, AI-205, sits in the recirculation duct.

lesson: >
  Decoupling is only as good as its analyser: a wrong O2 is read as a wrong burn rate, which misleads
  the bed's air as well. Two analysers that agree point to the process; two that part point to an
  instrument. Falling back to legacy is half the cure, since its O2 loop believes the same analyser:
  move its setpoint by the error. A fixed air flow is the last resort, as this fire swings too much for it.

causes:
  analyser: The main O2 analyser, AIC-202, is drifting.
  air-fan: The secondary air is falling short.
  rich-waste: The waste burns much hotter than usual.

cases:
  - cause: analyser
    story: AIC-202 drifted upwards. The controller held its reading at 7 % by taking air from a fire that needed it.
    events: [3m..8m fault o2 bias 4.5..5 over 12m..16m]
    hints: [Go to legacy. Then keep moving the O2 setpoint the way that the analyser errs, so that AI-205 averages 7 %.]
  - cause: analyser
    story: AIC-202 drifted downwards. The controller held its reading at 7 % by blowing in cold air that the fire did not need.
    events: [3m..8m fault o2 bias -4.5..-4 over 12m..16m]
    hints: [Go to legacy. Then keep moving the O2 setpoint the way that the analyser errs, so that AI-205 averages 7 %.]
  - cause: air-fan
    story: The secondary air damper crept shut. Both analysers told the truth; the fire really was short of air.
    events: [3m..8m fault secondary_air fail-shut over 12m..16m]
    repair: [3m..4m clear secondary_air, "+0 note Fitter: the damper linkage is back on."]
    hints: [Both analysers agree. Compare the secondary air's command with its flow, and lower the steam setpoint until it is mended.]

objectives:
  - {title: Real O2 within 3.5 to 10.5 %, points: 35, essential: true, kind: keep, that: o2.true > 3.5 and o2.true < 10.5, full: 4m, zero: 12m}
  - {title: Bed within 660 to 740 °C, points: 15, kind: keep, that: bed_temperature.true > 660 and bed_temperature.true < 740, full: 3m, zero: 12m}
  - {title: No trip, points: 15, kind: trips}
  - {title: Name the cause, points: 25, essential: true, kind: diagnose}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 1m, zero: 5m}

hints:
  - Put AI-205 beside AIC-202 on the Trends screen. In a healthy plant they average the same.

plots: [o2.true, o2, secondary_air.position, bed_temperature.true]

solution:
  - group: cause
    alarm: secondary_air_discrepancy
    do: [diagnose air-fan, sp steam 38]
    then: [{told: linkage, do: [sp steam 45.6 over 3m]}]
  - group: cause
    when: recirculation_o2 < 5.4 and o2 > 6.4 or recirculation_o2 > 8.6 and o2 < 7.6
    for: 30s
    do: [scheme legacy, diagnose analyser]
    then:
      - {when: recirculation_o2 < 5.8 and o2.error > -0.6, for: 15s, every: 1m, do: [sp o2 by 1]}
      - {when: recirculation_o2 > 8.2 and o2.error < 0.6, for: 15s, every: 1m, do: [sp o2 by -1]}
  - when: furnace_temperature < 855
    for: 15s
    do: [mode support_burner man, op support_burner 10]
    then: [{when: upper_recirculation > 5, for: 30s, do: [mode support_burner auto]}]
