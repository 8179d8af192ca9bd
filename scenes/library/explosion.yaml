help: A flash, a fireball, sparks and smoke, over in three seconds.
preview: _night.yaml
duration: 3
as_instance: {takes: colliders}
vars:
  tint: {value: "#ff7a1f", help: The colour of its fire.}
  power: {value: 1, range: [0.2, 3], help: Multiplies how far it throws things.}

lights:
  - {type: point, position: [0, 0.8, 0], color: "var('tint')", intensity: "14 * exp(-5 * t) * step(t, 1.5)"}
effects:
  - type: particles
    name: smoke
    count: 70
    lifetime: [1.6, 2.8]
    emitter: {shape: sphere, radius: 0.3, position: [0, 0.5, 0], velocity: "var('power') * 11 * (p - vec3(0, 0.35, 0))"}
    forces: [{type: drag, rate: 3.5, wind: [0, 0.7, 0]}]
    texture: ../../content/smoke.png
    flipbook: {grid: [4, 4]}
    blend: alpha
    size: "(0.7 + 1.3 * sqrt(life)) * sqrt(var('power'))"
    angle: "360 * seed"
    spin: "50 * seed - 25"
    color: "mix(0.8 * var('tint'), vec3(0.2, 0.19, 0.2), smoothstep(0, 0.3, life))"
    opacity: [0, 0.7, 0.5, 0.25, 0]
    soft_edge: 0.3
  - type: particles
    name: fireball
    count: 90
    lifetime: [0.35, 0.85]
    emitter: {shape: sphere, radius: 0.3, position: [0, 0.5, 0], velocity: "var('power') * 24 * (p - vec3(0, 0.42, 0))"}
    forces: [{type: drag, rate: 6, wind: [0, 1.2, 0]}]
    texture: ../../content/smoke.png
    flipbook: {grid: [4, 4]}
    size: "(0.6 + 0.9 * life) * sqrt(var('power'))"
    angle: "360 * seed"
    color: "mix(vec3(1, 0.95, 0.75), var('tint') * (1.1 - 0.7 * life), smoothstep(0, 0.35, life))"
    opacity: [1, 0.8, 0.35, 0]
    brightness: 1.5
    soft_edge: 0.3
  - type: particles
    name: sparks
    count: 400
    lifetime: [0.5, 1.9]
    emitter: {shape: sphere, radius: 0.3, position: [0, 0.5, 0], velocity: "var('power') * 42 * (p - vec3(0, 0.38, 0))"}
    forces: [{type: gravity}, {type: drag, rate: 1.5}]
    size: [0.035, 0.01]
    stretch: 0.035
    color: "mix(vec3(1, 0.95, 0.8), var('tint'), sqrt(life))"
    opacity: [1, 1, 0]
    brightness: 4
