format: 1
title: What the controller hides
twin: grate-steam
difficulty: hard
length: 90m
speed: 10
pass_mark: 70

briefing: >
  An ordinary shift under the legacy controller, with ordinary, uneven waste. The controller holds
  steam by poking the grate, and does it well enough to hide trouble for half an hour.

  Keep the steam up and the fire fed. Name the cause as soon as you are sure: the field operator goes
  where you send them, and nowhere else.

lesson: >
  Steam is the last thing to move, because the controller borrows from the bed to hold it. Watch what
  it does instead: a grate that keeps speeding up is a debt. A bridged hopper empties the grate by more
  than 0.1 t a minute and wet waste by a third of that; leaking air raises O2 and leaves the bed alone.

causes:
  bridged: Waste has bridged in the hopper.
  wet-waste: The waste is much wetter than usual.
  air-leak: Air is leaking into the furnace.
  fouling: The boiler tubes pass less heat.

cases:
  - cause: bridged
    story: Waste bridged in the hopper, and the ram pushed mostly air.
    events: [5m..15m fault ram bridged 75..90]
    repair: [5m..8m clear ram, "+0 note Field operator: the hopper is clear."]
  - cause: wet-waste
    story: The crane was feeding soaked waste, so each stroke of the ram brought less fuel and more water.
    events: [5m..15m fault moisture wet-waste 24..28]
    repair: [10m..15m clear moisture, "+0 note Field operator: the crane has moved to dry waste."]
  - cause: air-leak
    story: An inspection hatch was left open. The controller took the high O2 for a weak fire and raced the grate.
    events: [5m..15m fault leak_air air-leak 7..8]
    repair: [8m..12m clear leak_air, "+0 note Field operator: I found a hatch open and shut it."]

objectives:
  - {title: Fuel on the grate above 4 t, points: 20, kind: keep, that: fuel_on_grate > 4, full: 20m, zero: 45m}
  - {title: Keep the steam up, points: 20, kind: lost, total: steam, full: 3, zero: 8}
  - {title: O2 back below 10 %, points: 20, kind: recover, that: o2.true < 10, for: 4m, full: 40m, zero: 70m}
  - {title: Name the cause, points: 30, essential: true, kind: diagnose}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 2m, zero: 10m}

hints:
  - Trend the fuel on the grate, WY-403, with the grate speed and O2. How fast the fuel falls tells a blockage from wet waste.
  - If the bed is thinning, take the ram to manual at 140 % until it is back at 5.3 t. The controller is too slow with it.

plots: [steam.true, fuel_on_grate, grate, o2.true]

solution:
  - {group: first, when: o2 > 10 and fuel_on_grate > 5.1, for: 4m, do: [diagnose air-leak]}
  - group: first
    when: fuel_on_grate < 5
    do: [mode ram man, op ram 140]
    then:
      - {group: second, when: fuel_on_grate < 4.4, do: [diagnose bridged]}
      - {group: second, for: 7m, do: [diagnose wet-waste]}
      - when: fuel_on_grate > 5.3
        do: [op ram 100, mode ram auto]
