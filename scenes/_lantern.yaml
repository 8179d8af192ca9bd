# One of the lanterns of lanterns.yaml.
vars:
  tint: "#ffb060"
lights:
  - {type: point, position: [0, 0.5, 0], color: "var('tint')", intensity: 0.3, range: 1.9}
colliders:
  - {type: sphere, position: [0, 0.5, 0], radius: 0.085, material: {color: "var('tint')", lit: false, glow: 5}}
