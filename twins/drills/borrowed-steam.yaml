format: 1
title: Steam now, and steam later
twin: grate-steam
difficulty: medium
length: 100m
speed: 10
pass_mark: 70
noise: false

briefing: >
  The other line is about to come off, and the dispatcher will want its steam from you at once and for
  the rest of the shift. Everything is in manual, and the waste is even.

  Use the ram, the grate and the airs as you like. Hand over a plant that the next shift can keep
  running: grate and primary air near 100 %, and no less fuel on the grate than the 5.5 t that you found.

lesson: >
  A faster grate raises steam within minutes, but burns only what is already lying there: the gain fades
  in half an hour and leaves a thinner bed. Only the ram adds fuel, and it takes just that half hour.
  So move both at once, and pay the grate back as the ram's waste catches fire.

events:
  - 0 mode all man
  - 3m..7m sp steam 60..61.5
  - "+0 note Dispatcher: line 2 is off. Your new steam setpoint is in; I need it now."

objectives:
  - {title: Steam within 1.5 t/h, points: 45, essential: true, kind: keep, that: steam.error > -1.5 and steam.error < 1.5, full: 12m, zero: 40m}
  - {title: O2 above 6 %, points: 15, kind: keep, that: o2 > 6, full: 1m, zero: 10m}
  - {title: Hand over a full grate, points: 40, essential: true, kind: keep, that: fuel_on_grate > 5.5 and grate < 112 and primary_air < 106 and steam.error > -1.5, from: 90m, full: 1m, zero: 8m}

hints:
  - The grate is quick and the ram is lasting. When the order comes, type `op grate 125` and `op ram 118`.
  - Each time that steam creeps above its setpoint, slow the grate by 5 %. When it is nearly home, bring the ram back to about 108 %.

plots: [steam, grate, ram, fuel_on_grate]

solution:
  - told: setpoint
    do: [op grate 125, op ram 118]
    then:
      - after: 8m
        then:
          - {when: steam.error < -0.8 and time < 1800, every: 4m, do: [op grate by 4]}
          - {when: steam.error > 0 and grate > 100, every: 2m, do: [op grate by -5]}
          - {when: grate < 108 and steam.sp < 60.7, do: [op ram 107]}
          - {when: grate < 108 and steam.sp >= 60.7, do: [op ram 109]}
