extends: grate-steam
name: grate-steam-paper
title: Waste grate, the paper's error pairing
about: >-
  The same grate, with the four-part scheme paired as in the paper: O2 drives the grate and steam
  drives the fast air signal. It rejects less of the variation in steam than the default pairing.

schemes:
  four-part:
    settings: {pairing: paper}
    tuning:
      steam: {kp: 3.8, ti: 5200, filter: 30, grate_kp: null, grate_td: null, air_kp: 4.8, air_td: 12}
      o2: {kp: 4, ti: 1900, filter: 30, air_kp: null, air_td: null, grate_kp: 20, grate_td: 33}
      all: {washout: 4500, secondary_ratio: -2}
