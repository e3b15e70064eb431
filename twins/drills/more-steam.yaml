format: 1
title: More steam needs more waste
twin: grate-bed
difficulty: easy
length: 80m
speed: 15
pass_mark: 70
noise: false

briefing: >
  The steam loop trims the arch temperature with cold high-pressure air: less air, more steam. The
  two bed heights set how much waste burns. All three loops are in automatic, and the waste is even.

  The dispatcher will soon ask for more steam than the air can give. Deliver it, and keep some
  high-pressure air in hand, without sending waste off the grate unburnt.

lesson: >
  High-pressure air moves steam in seconds, but once it is shut the loop has nothing left. Lasting steam
  comes from the inlet bed height: a higher bed carries more waste into the fire, half an hour later.
  Too high a bed outruns the primary air and leaves unburnt.

events:
  - 2m..8m sp steam 104.5..105.5
  - "+0 note Dispatcher: I have raised your steam setpoint for the rest of the day."

objectives:
  - {title: "From 50 min, steam within 0.5 t/h", points: 45, essential: true, kind: keep, that: steam.error > -0.5 and steam.error < 0.5, from: 50m, full: 5m, zero: 25m}
  - {title: High-pressure air opens again, points: 20, kind: reach, that: high_pressure_air > 0.3, from: 20m, for: 5m}
  - {title: Outlet height below 0.18 m, points: 25, essential: true, kind: keep, that: outlet_height < 0.18, full: 0, zero: 20m}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 3m, zero: 15m}

hints:
  - Select LIC-301 and raise its setpoint to about 0.72 m. The look-ahead shows the feed rise; the steam comes later.

plots: [steam, high_pressure_air, inlet_height, outlet_height]

solution:
  - {when: high_pressure_air < 0.1, for: 1m, do: [sp inlet_height 0.72]}
