format: 1
title: Hold 850 °C
twin: fluidized-bed
difficulty: medium
length: 24m
speed: 3
pass_mark: 70

briefing: >
  Full load on a rainy night, and the crane is digging at the bottom of the bunker. Steam always
  wanders by several t/h on this plant; that alone is no fault.

  If the furnace stays below 850 °C for two minutes, the waste feed trips. The support burner, BC-216,
  is yours to light by hand, but oil is dear. Name the cause, and the crane driver can cure it.

lesson: >
  Recirculation is the furnace loop's only handle, and once it is shut the loop has nothing left:
  that, not the alarm, is the moment to light the burner. The weigher tells the causes apart. A bridge
  shows as less waste weighed than the feeder should move; wet waste weighs as much as ever.

causes:
  bridged: Waste has bridged over the feeder.
  wet-waste: The waste is much wetter than usual.
  air-damper: The secondary air damper has run open.

cases:
  - cause: bridged
    story: Waste bridged over the feeder, which kept turning but moved only a quarter of its load.
    events: [2m..6m fault extra_fuel bridged -80..-73 over 1m]
    repair: [4m..6m clear extra_fuel, "+0 note Crane driver: I have broken the bridge."]
  - cause: wet-waste
    story: Soaked waste from the bottom of the bunker more than halved the calorific value.
    events: [2m..6m fault calorific_value wet-waste 57..60 over 1m]
    repair: [5m..7m clear calorific_value, "+0 note Crane driver: dry waste is on its way in."]

objectives:
  - {title: No trip, points: 25, essential: true, kind: trips}
  - {title: Furnace above 850 °C, points: 25, kind: keep, that: furnace_temperature.true > 850, full: 90s, zero: 5m}
  - {title: Name the cause, points: 25, essential: true, kind: diagnose}
  - {title: Save support fuel, points: 15, kind: used, total: support_fuel, full: 2.5, zero: 6}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 45s, zero: 4m}

hints:
  - When the upper recirculation is shut and TIC-204 still falls, type `mode support_burner man`, then `op support_burner 12`.
  - Compare the weighed feed, WI-211, with the feeder speed, SI-211. Put the burner out once the recirculation opens again.

plots: [furnace_temperature.true, support_burner, weighed_feed, steam.true]

solution:
  - when: upper_recirculation < 0.5
    do: [mode support_burner man]
    then:
      - {when: furnace_temperature < 875 and upper_recirculation < 0.5, every: 40s, do: [op support_burner by 8]}
      - {when: support_burner > 0 and furnace_temperature > 910 and upper_recirculation > 3, every: 40s, do: [op support_burner by -4]}
  - {group: cause, when: weighed_feed < 1.7 and feeder_speed > 3.3, for: 30s, do: [diagnose bridged]}
  - {group: cause, when: weighed_feed > 3 and feeder_speed > 5 and upper_recirculation < 3, for: 40s, do: [diagnose wet-waste]}
