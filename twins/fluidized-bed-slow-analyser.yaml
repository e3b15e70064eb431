extends: fluidized-bed
name: fluidized-bed-slow-analyser
title: Fluidized bed, slow analyser
about: The fluidized bed with 8 s more analyser delay than the decoupler assumes, and the slower tuning that stands it.

measurements:
  o2: {delay_s: 12}

schemes:
  decoupling:
    tuning:
      o2: {kp: 0.4, ti: 30}
      all: {estimate_filter: 6, predictor_lead: 28}
