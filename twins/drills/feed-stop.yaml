format: 1
title: Back from the 850 °C trip
twin: fluidized-bed
difficulty: easy
length: 35m
speed: 5
pass_mark: 70

briefing: >
  The waste chute has just blocked, with the support burner isolated for a test. The furnace will
  fall below the legal 850 °C, and two minutes later an interlock stops the waste feed. You cannot
  prevent that.

  Bring the plant back to full steam quickly, and without a second trip. The crane driver is clearing
  the chute, and the Alarms screen says what a reset needs.

lesson: >
  The burner holds the gas above 850 °C but does nothing for the sand, which loses about 10 K a
  minute until waste burns in it again. A trip never resets itself, and after the reset the feed takes
  some ten minutes to return, while the burner turns down only as the furnace allows. So reset as soon
  as the furnace is above 870 °C: each minute of waiting costs steam, oil and bed temperature.

events:
  - 0 fault support_burner stuck
  - 10s..30s fault extra_fuel bridged -100
  - +3m10s clear support_burner
  - "+0 note Fitter: the support burner is back in service."
  - +3m..7m clear extra_fuel
  - "+0 note Crane driver: the chute is clear, you can have waste again."

objectives:
  - {title: No second trip, points: 20, essential: true, kind: trips, full: 1, zero: 2}
  - {title: Steam back above 36 t/h, points: 30, essential: true, kind: reach, that: steam > 36 and support_burner < 1, from: 6m, for: 30s, full: 22m, zero: 32m}
  - {title: Bed above 600 °C, points: 20, kind: keep, that: bed_temperature.true > 600, full: 5m, zero: 15m}
  - {title: Save support fuel, points: 20, kind: used, total: support_fuel, full: 3, zero: 6}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 1m, zero: 5m}

hints:
  - Wait for the burner to take TIC-204 past 870 °C. Then press r to reset the trip, and let the controllers bring the feed back.

plots: [furnace_temperature.true, bed_temperature.true, steam.true, support_burner]

solution:
  - {told: back in service, when: furnace_temperature > 880, do: [reset waste_stop]}
