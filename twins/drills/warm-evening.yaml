format: 1
title: From γ to δ by hand
twin: district-heating
difficulty: medium
length: 40m
speed: 4
pass_mark: 70
scheme: self-optimizing
start: {network_temperature: 80, network_flow: 700}

briefing: >
  The town is warming up and will soon take less heat than the furnaces make. Line 1's controller is
  away for service, so its primary bypass, cooler valve and fan are in manual. Leave them there.

  Hold TIC-101 at 126 °C, and send no more heat to the air than you must. Line 2 is in automatic:
  watch what it does.

lesson: >
  One temperature, three handles, and only one is right at a time. In γ the bypass is the handle:
  shutting it sends more water through the exchanger and costs no heat. When it is shut the plant
  is in δ and the fan takes over. The cooler valve only follows, to keep the cooler's outlet near
  126 °C; opened without the fan it is one more bypass, and the inlet gets hotter.

events:
  - 0 mode furnace_inlet man
  - 0 mode cooler_outlet man
  - 1m..3m disturb network_temperature 86.5..88 over 26m..30m

objectives:
  - {title: TIC-101 within 125 to 127 °C, points: 45, essential: true, kind: keep, that: furnace_inlet.true > 125 and furnace_inlet.true < 127, full: 1m, zero: 10m}
  - {title: Line 1 stays in manual, points: 10, essential: true, kind: keep, that: furnace_inlet.manual > 0.5, full: 10s, zero: 2m}
  - {title: No fan while the bypass is open, points: 20, kind: keep, that: fan < 1 or primary_bypass < 10, full: 1m, zero: 8m}
  - {title: TIC-103 settles at 116 to 136 °C, points: 15, kind: reach, that: cooler_outlet > 116 and cooler_outlet < 136, from: 30m, for: 2m}
  - {title: Acknowledge alarms, points: 10, kind: acknowledge, full: 1m, zero: 5m}

hints:
  - While TIC-101 creeps up, shut the bypass about 7 % at a time. Type `op primary_bypass 30`, or select it on the Plant screen and press o.
  - Once the bypass is shut, open the cooler valve to about 8 % and start the fan at 5 %. From then on steer with the fan, 2 % at a time.

plots: [furnace_inlet.true, primary_bypass, fan, cooler_outlet]

solution:
  - {when: furnace_inlet > 126.15 and primary_bypass > 0, every: 40s, do: [op primary_bypass by -7]}
  - when: primary_bypass < 1 and furnace_inlet > 126.3
    do: [op fan 4, op cooler_valve 5]
    then:
      - {when: furnace_inlet > 126.25, every: 1m, do: [op fan by 2]}
      - {when: furnace_inlet < 125.7, every: 1m, do: [op fan by -1]}
      - {when: cooler_outlet < 120, every: 2m, do: [op cooler_valve by 2]}
