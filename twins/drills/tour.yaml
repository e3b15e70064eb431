format: 1
title: A tour of the console
twin: district-heating
difficulty: easy
guided: true
length: 25m
speed: 5
pass_mark: 80
hint_cost: 0
start: {network_temperature: 77, network_flow: 700}

briefing: >
  Two waste furnaces heat a town. Each needs its water back at 126 °C, give or take one degree, and
  the controllers see to that. Nothing that you do here can break anything.

  The line above the screen tells you what to do next, and waits until you have done it.
  Press ? at any time for all the keys.

lesson: >
  Those are the keys that every drill needs. Grey means well; colour means look. Before a change
  that you doubt, read the look-ahead, and when in doubt press Space and think.
  `stoker drill` lists the other drills.

causes:
  thermometer: An instrument has stopped giving a value.
  pump: The primary pump has tripped.

objectives:
  - title: Change a setpoint
    points: 10
    kind: command
    like: sp
    guide: Each box is a control loop. Press → to select FIC-102, then s, type 255 and press Enter. You see what would happen; Enter again does it.
  - title: Take a loop to manual
    points: 10
    kind: command
    like: mode * man
    guide: The flow (PV) follows its setpoint (SP), because the controller moves the pump (OP). Take the pump from it by pressing m, then m again for MAN.
  - title: Move an output by hand
    points: 10
    kind: command
    like: op
    guide: Nothing jumped; transfers are bumpless. Now press o, type 7 and press Enter. The pump slows, and the trend shows the flow fall.
  - title: Give the loop back
    points: 10
    kind: command
    like: mode * auto
    guide: Press m, then a for AUTO. The controller carries on from where you left the pump.
  - title: Pause
    points: 5
    kind: command
    like: pause
    guide: Digits change the screen. Try 2 for the plant and 4 for trends, then 1 to come back. When you have seen them, press Space to pause.
  - title: Resume
    points: 5
    kind: command
    like: resume
    guide: Plant time stands still. + and - change its speed, [ and ] the length of the trend. Press Space to go on.
  - title: Change the controller
    points: 15
    kind: command
    like: scheme self-optimizing
    guide: The legacy controller spills heat to the air. Press c to see what self-optimizing would do instead, and Enter to switch to it.
  - title: Acknowledge an alarm
    points: 15
    kind: command
    like: ack
    guide: An alarm is about to appear near the foot of the screen. Press 5 to read what it means, then a to acknowledge it.
    events: [20s..40s fault furnace_outlet fail]
  - title: Name the cause
    points: 10
    kind: command
    like: diagnose thermometer
    guide: Most drills ask what is wrong. Here a thermometer has failed. Press w, type th, and press Tab to complete it, then Enter.
  - title: Type a command
    points: 10
    kind: command
    like: note
    guide: "Every key is also a command. Press : and type note TI-107 repaired, then Enter. Screen 6, the journal, keeps all that you did."
    events: [0 clear furnace_outlet]

hints:
  - Esc closes any prompt or menu without changing anything. Then follow the line above the screen.

plots: [primary_flow, pump, furnace_inlet, lost_power]

solution:
  - after: 2m
    do: [sp primary_flow 255]
    then:
      - after: 2m
        do: [mode primary_flow man, op pump 7]
        then:
          - after: 2m
            do: [mode primary_flow auto, pause, resume, scheme self-optimizing]
  - alarm: furnace_outlet_bad
    after: 2m
    do: [diagnose thermometer, note TI-107 repaired]
