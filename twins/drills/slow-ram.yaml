format: 1
title: The ram goes the wrong way first
twin: grate-steam
difficulty: easy
length: 90m
speed: 15
pass_mark: 70
noise: false

briefing: >
  Everything is in manual and the waste is unusually even, so you will see exactly what your hands do.
  In a few minutes the dispatcher raises the steam setpoint.

  Meet it within the hour with the ram alone, SC-411, and hold it. Ten per cent more ram gives about
  5 t/h in the end. Do not let O2 fall below the legal 6 %.

lesson: >
  Fresh waste is wet and cold, so more ram first takes heat from the fire: steam dips for a good
  ten minutes, and needs an hour to rise. Whoever answers the dip with still more ram builds a
  pile that later burns all at once and takes the O2 with it. Make one move, and watch the fuel on the grate.

events:
  - 0 mode all man
  - 0 disturb moisture 29.7..30.3 over 10m
  - 2m..6m sp steam 60..62
  - "+0 note Dispatcher: I have raised your steam setpoint. Please be there within the hour."

objectives:
  - {title: "From 1 h, steam within 1 t/h", points: 45, essential: true, kind: keep, that: steam.error > -1 and steam.error < 1, from: 1h, full: 5m, zero: 25m}
  - {title: Overshoot under 2 t/h, points: 15, kind: keep, that: steam.error < 2, full: 0, zero: 15m}
  - {title: O2 above 6 %, points: 20, essential: true, kind: keep, that: o2 > 6, full: 0, zero: 15m}
  - {title: Use only the ram, points: 20, essential: true, kind: keep, that: grate > 98 and grate < 102 and primary_air > 98 and primary_air < 102 and steam.manual > 0.5, full: 2m, zero: 15m}

hints:
  - Select FIC-401, press o and give the ram about 2 % for each t/h that is missing. Then wait half an hour, whatever steam does.

plots: [steam, ram, o2, fuel_on_grate]

solution:
  - told: setpoint
    then:
      - {group: size, when: steam.sp < 60.7, do: [op ram 109]}
      - {group: size, when: steam.sp > 61.3, do: [op ram 112]}
      - {group: size, for: 30s, do: [op ram 110.5]}
