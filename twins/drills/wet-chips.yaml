format: 1
title: A load of wet chips
twin: biomass
difficulty: easy
length: 72m
speed: 12
pass_mark: 70
scheme: linearizing
start: {moisture: 46, return_temperature: 76, o2: 9}

briefing: >
  A mild day at two thirds load. The chips are already damp, and the next delivery has stood in the rain.
  The last shift liked to run with plenty of air.

  The gas must stay above 900 °C to burn out. Its loop cools it with recirculated flue gas, and has
  no way to heat it. Find one, and keep O2 above 4 %.

lesson: >
  Water in the fuel takes the place of recirculation, so the loop shuts that first, and then has nothing
  left. The other coolant is excess air. A lower O2 setpoint heats the gas, by some 50 K for each per
  cent, for as long as there is O2 to spare.

events:
  - 3m..8m disturb moisture 58..60 over 4m..8m

objectives:
  - {title: Gas above 900 °C, points: 55, essential: true, kind: keep, that: gas_temperature.true > 900, full: 4m, zero: 15m}
  - {title: O2 above 4 %, points: 20, essential: true, kind: keep, that: o2.true > 4, full: 2m, zero: 10m}
  - {title: Feed water within 3 K, points: 10, kind: keep, that: feed_temperature.error > -3 and feed_temperature.error < 3, full: 2m, zero: 15m}
  - {title: Acknowledge alarms, points: 15, kind: acknowledge, full: 2m, zero: 10m}

hints:
  - When the recirculation has shut, select AIC-503 and lower its setpoint to 6 %.

plots: [gas_temperature.true, o2.true, recirculation, moisture]

solution:
  - {when: recirculation < 0.5 and gas_temperature < 970, for: 30s, do: [sp o2 6]}
