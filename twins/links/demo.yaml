# A link to a historian export, and what `stoker shadow demo` plays.
#
# demo.csv is SIMULATED. It was made by
#   stoker simulate grate-steam --script demo.script --duration 6h --every 10s | cut -d, -f1,4-11
title: SIMULATED recording of a waste grate
twin: grate-steam
scheme: mpc
source:
  file: {path: demo.csv, speed: 120}
  # With dates: {path: line1.csv, timezone: Europe/Amsterdam, date_order: dmy}
signals:
  steam: {column: steam.pv}
  steam.sp: {column: steam.sp}
  o2: {column: o2.pv}
  o2.sp: {column: o2.sp}
  ram: {column: ram.op}
  grate: {column: grate.op}
  primary_air: {column: primary_air.op}
  secondary_air: {column: secondary_air.op}
