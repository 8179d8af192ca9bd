help: A grinder's spray of sparks along +x, which bounce.
preview: _night.yaml
camera: {position: [1.8, 1.3, 5], target: [1.8, 0.7, 0]}
as_instance: {takes: colliders}
vars:
  amount: {value: 1, range: [0, 2], help: 0 stops it.}
  tint: "#ff8c26"

lights:
  - {type: point, position: [0.3, 0.6, 0], color: "var('tint')", intensity: "var('amount') * (1 + 0.6 * noise(25 * t))"}
effects:
  - type: particles
    name: sparks
    count: 8000
    size: [0.018, 0.006]
    stretch: 0.025
    color: "mix(vec3(1, 0.95, 0.8), var('tint') * (1.2 - 0.6 * life), sqrt(life))"
    brightness: 4
    forces: [{type: gravity}, {type: drag, rate: 0.7}]
    emitters:
      - {name: spark, shape: cone, angle: 13, position: [0, 0.3, 0], direction: [1, 0.8, 0], speed: [3, 7.5],
         lifetime: [0.4, 1.5], rate: "var('amount') * (900 + 600 * noise(7 * t))"}
      - {parent: spark, each: 3, spread: 1.6, inherit: 0.4, lifetime: [0.08, 0.2]}
