format: 1
title: A fan goes quiet
twin: biomass
difficulty: medium
length: 24m
speed: 3
pass_mark: 70

briefing: >
  Full load on a cold morning. One of the fans has been rattling, but nobody wrote down which.

  Keep the gas below 1100 °C, where ash begins to slag; three minutes above 1200 °C trips the boiler.
  Keep O2 above 4 %. Name the fan, and the caretaker goes to it.

lesson: >
  A loop whose output runs to its limit has lost its handle, and the flow meters show which. Air can stand in for
  recirculation as the coolant: raise the O2 setpoint to about 10.5 %. Nothing can stand in for secondary
  air, so there the fire itself must shrink: cut the primary air, and let the water cool a little.

causes:
  recirculation-fan: The flue gas recirculation has stopped.
  secondary-fan: The secondary air is falling short.
  primary-fan: The primary air is falling short.

cases:
  - cause: recirculation-fan
    story: The recirculation fan stopped, and the gas lost its coolant.
    events: [2m..5m fault recirculation fan-trip 90..100]
    repair: [11m..13m clear recirculation, "+0 note Caretaker: the fan is running again."]
    hints: [Cool the gas with air instead. Raise the O2 setpoint to 10.5 %.]
  - cause: secondary-fan
    story: The secondary air fan lost two thirds of its flow, and the gas left the bed with too little air to burn out.
    events: [2m..5m fault secondary_air fan-trip 69..72]
    repair: [11m..13m clear secondary_air, "+0 note Caretaker: the fan is running again."]
    hints: [Shrink the fire to fit the air. Put TIC-501 in manual and set the primary air to 18.]

objectives:
  - {title: Gas below 1100 °C, points: 25, essential: true, kind: keep, that: gas_temperature.true < 1100, full: 3m, zero: 9m}
  - {title: O2 above 4 %, points: 25, essential: true, kind: keep, that: o2.true > 4, full: 3m, zero: 9m}
  - {title: No trip, points: 10, essential: true, kind: trips}
  - {title: Keep the heat up, points: 10, kind: lost, total: heat_delivered, full: 13, zero: 25}
  - {title: Name the cause, points: 20, essential: true, kind: diagnose}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 45s, zero: 4m}

hints:
  - Compare each fan's command with its flow meter, FI-522 to FI-524.

plots: [gas_temperature.true, o2.true, feed_temperature.true, secondary_air_flow]

solution:
  - group: cause
    when: recirculation > 80 and recirculation_flow < 20
    for: 10s
    do: [sp o2 10.5, diagnose recirculation-fan]
    then: [{told: running again, do: [sp o2 7 over 2m]}]
  - group: cause
    when: secondary_air > 140 and secondary_air_flow < 60
    for: 10s
    do: [mode feed_temperature man, op primary_air 18, diagnose secondary-fan]
    then: [{told: running again, do: [mode feed_temperature auto]}]
