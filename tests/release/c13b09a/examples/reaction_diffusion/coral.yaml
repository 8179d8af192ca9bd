# kinescene run examples/reaction_diffusion --plugins examples/reaction_diffusion
name: Coral
space: 2d
effects:
  - {type: reaction, kill: "0.062 + 0.0012 * sin(0.15 * t)"}
post:
  - {type: bloom, strength: 0.3}
  - {type: vignette, strength: 0.6}
