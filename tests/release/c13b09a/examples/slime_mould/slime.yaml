# kinescene run examples/slime_mould --plugins examples/slime_mould
name: Slime mould
space: 2d
effects:
  - {type: slime, reach: "0.095 + 0.02 * sin(0.3 * t)", angle: "19 + 3 * sin(0.19 * t)"}
post:
  - {type: bloom, strength: 0.6, threshold: 0.4}
  - {type: vignette, strength: 0.6}
