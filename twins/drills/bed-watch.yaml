format: 1
title: Read the bed
twin: grate-bed
difficulty: medium
length: 80m
speed: 10
pass_mark: 70

briefing: >
  Waste takes about 20 minutes to reach the fire and 40 more to cross it, so the two bed heights tell
  you today's steam long before the boiler does. All loops are in automatic.

  Keep the arch above the legal 850 °C, and let no waste leave unburnt. Name the cause of any trouble,
  and help is sent there. It takes a while to arrive.

lesson: >
  A falling inlet height with the feed at full speed means that waste is not arriving; the steam will
  go 40 minutes later unless it is cleared. A rising outlet height with the primary air at full flow
  means that the fire cannot keep up: feed less at once, since what is on the grate cannot be taken back.

causes:
  bridged: Waste has bridged in the hopper.
  primary-fan: The primary air fan is failing.
  wet-waste: The waste is much wetter than usual.

cases:
  - cause: bridged
    story: Waste bridged in the hopper. The inlet bed thinned at once, while the fire lived on what the grate already held.
    events: [4m..12m fault feed bridged 75..90]
    repair: [8m..12m clear feed, "+0 note Crane driver: the hopper is clear."]
  - cause: primary-fan
    story: The primary air fan lost about half of its flow, so the waste burnt too slowly and piled up towards the outlet.
    events: [4m..12m fault primary_air fan-trip 45..52]
    repair: [16m..20m clear primary_air, "+0 note Fitter: the primary air fan is back to full flow."]

objectives:
  - {title: Arch above 850 °C, points: 20, kind: keep, that: arch_temperature.true > 850, full: 2m, zero: 12m}
  - {title: Outlet height 0.134 to 0.2 m, points: 30, kind: keep, that: outlet_height.true > 0.134 and outlet_height.true < 0.2, full: 12m, zero: 30m}
  - {title: Keep the steam up, points: 15, kind: lost, total: steam, full: 2, zero: 6}
  - {title: Name the cause, points: 25, essential: true, kind: diagnose}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 2m, zero: 10m}

hints:
  - Look for the loop whose output is at its limit while its height still runs away.
  - If the outlet height is rising, lower the inlet height setpoint to 0.5 m until the fan is mended.

plots: [arch_temperature.true, inlet_height.true, outlet_height.true, steam.true]

solution:
  - {group: cause, when: inlet_height < 0.52 and feed > 13.5, do: [diagnose bridged]}
  - group: cause
    when: outlet_height > 0.162 and primary_air > 35
    do: [diagnose primary-fan, sp inlet_height 0.5]
    then: [{told: full flow, do: [sp inlet_height 0.61 over 20m]}]
