# A link to a Modbus TCP device. Test it with `stoker twin check modbus.yaml`.
# Addresses are as sent on the wire, from 0: a manual's 40001 is `holding: 0`.
twin: grate-steam
source:
  modbus: {address: "127.0.0.1:502", unit: 1}
signals:
  steam: {holding: 0, type: f32, order: abcd, scale: 3.6}  # kg/s to t/h
  steam.sp: {holding: 2, type: f32, order: abcd, scale: 3.6}
  o2: {input: 0, type: u16, scale: 0.01}
  o2.sp: {value: 8.4}
  ram: {holding: 10, type: i16, scale: 0.1}
  grate: {holding: 11, type: i16, scale: 0.1}
  primary_air: {holding: 20, type: f32, order: cdab}
  secondary_air: {holding: 22, type: f32, order: cdab}
