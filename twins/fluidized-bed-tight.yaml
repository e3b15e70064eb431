extends: fluidized-bed
name: fluidized-bed-tight
title: Fluidized bed, tight gains
about: The fluidized bed with both schemes tuned as tightly as legacy allows, which narrows the lead of decoupling.

schemes:
  legacy:
    tuning: &tight_gains
      o2: {kp: 1.6}
      bed_temperature: {kp: 0.3}
      furnace_temperature: {kp: 0.5}
  decoupling:
    tuning: *tight_gains
