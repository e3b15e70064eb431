format: 1
title: One line out of step
twin: district-heating
difficulty: hard
length: 40m
speed: 4
pass_mark: 70
scheme: self-optimizing
start: {network_temperature: 77, network_flow: 700}

briefing: >
  A mild afternoon, with the network warming slowly. The two lines are twins and should behave
  alike; with 250 t/h, each furnace warms its water by 55 K. The last shift was uneasy about line 1.

  Keep its real inlet temperature and flow in range. Name the cause when you know it, and a fitter
  goes to that part, though no repair is quick. Not every fault raises an alarm.

lesson: >
  A controller holds what its instrument reads, true or not, so a perfect PV proves nothing. Check
  it against the sister line and against a balance: the furnace outlet less 55 K is the real inlet.
  The self-optimizing scheme waits 150 s before it changes region, and trusts its valves meanwhile.
  Legacy keeps the cooler valve open, so it has the fan ready and an easier path for a weak pump.

causes:
  thermometer: TIC-101 reads wrong.
  bypass: The primary bypass does not move.
  pump: The primary pump has lost power.
  fouling: The exchanger passes less heat.

events:
  - 2m..4m disturb network_temperature 81.5..82.5 over 14m..16m

cases:
  - cause: thermometer
    story: TIC-101 came to read 3 to 4 K high. The controller held the reading at 126 °C, so the real inlet ran cold, and no alarm said so.
    events: [4m..8m fault furnace_inlet bias 3..4 over 6m]
    hints: [TI-107 less 55 K is the real inlet. Move TIC-101's setpoint until TI-107 is back at 181 °C.]
  - cause: bypass
    story: The primary bypass stuck while the network warmed, so the controller's only handle in γ did nothing.
    events: [3m..5m fault primary_bypass stuck]
    repair: [20m..24m clear primary_bypass, "+0 note Fitter: the bypass moves again."]
    hints: [Do not wait for δ. Legacy has the cooler open and goes straight to the fan.]
  - cause: pump
    story: The primary pump lost most of its power. Even at full command it could not push 250 t/h through the exchanger.
    events: [4m..8m fault pump worn 95..96 over 6m]
    repair: [16m..20m clear pump, "+0 note Fitter: the standby pump is running."]
    hints: ["An open cooler valve gives the water an easier way round. Go to legacy, then open the valve by hand, 10 % at a time, until the flow is back."]
  - cause: thermometer
    story: TIC-101 came to read 3 to 4 K low. The controller held the reading at 126 °C, so the real inlet ran hot, and no alarm said so.
    events: [4m..8m fault furnace_inlet bias -4..-3 over 6m]
    hints: [TI-107 less 55 K is the real inlet. Move TIC-101's setpoint until TI-107 is back at 181 °C.]

objectives:
  - {title: Real inlet 125 to 127 °C, points: 35, kind: keep, that: furnace_inlet.true > 125 and furnace_inlet.true < 127, full: 7m, zero: 18m}
  - {title: Real flow above 225 t/h, points: 25, kind: recover, that: primary_flow.true > 225, for: 30s, full: 12m, zero: 25m}
  - {title: Name the cause, points: 30, essential: true, kind: diagnose}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 1m, zero: 5m}

hints:
  - "Compare the lines: furnace outlets TI-107 and TI-207, the two pumps, and each bypass's command with its position."

plots: [furnace_inlet.true, primary_flow.true, furnace_outlet, fan]

solution:
  - {group: cause, alarm: primary_bypass_discrepancy, do: [diagnose bypass, scheme legacy]}
  - group: cause
    when: pump > 20
    do: [diagnose pump, scheme legacy]
    then:
      - when: cooler_valve > 49
        do: [mode cooler_valve man]
        then: [{when: primary_flow < 235, every: 90s, do: [op cooler_valve by 10]}]
  - group: cause
    when: furnace_outlet < 180.3 and primary_flow < 252 or furnace_outlet > 181.4 and primary_flow > 248 and furnace_inlet < 126.2
    for: 20s
    do: [diagnose thermometer]
    then:
      - {when: furnace_outlet < 180.2, every: 3m, do: [sp furnace_inlet by 1.2]}
      - {when: furnace_outlet > 181.6, every: 3m, do: [sp furnace_inlet by -1.2]}
