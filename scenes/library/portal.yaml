help: A whirling ring of light, 2.4 m across, which stands on the origin and faces +z.
preview: _night.yaml
camera: {position: [1.5, 1.6, 6], target: [0, 1.4, 0]}
as_instance: {takes: colliders}
vars:
  tint: "#3fa9ff"
  open: {value: 1, range: [0, 1], help: 0 shuts it.}

lights: [{type: point, position: [0, 1.2, 0.6], color: "var('tint')", intensity: "2.5 * var('open')"}]
effects:
  - type: particles
    name: ring
    count: 14000
    lifetime: [0.3, 1.3]
    prewarm: 1
    emitter: {shape: ring, radius: "1.2 * var('open')", thickness: 0.03, position: [0, 1.45, 0], direction: [0, 0, 1],
              velocity: "1.6 * vec3(1.45 - p.y, p.x, 0)", spread: 0.25, rate: "10000 * var('open')"}
    forces:
      - {type: field, formula: "(1.5 + 7 * pow(seed, 3)) * vec3(-p.x, 1.45 - p.y, 0)"}
      - {type: curl_noise, strength: 1.5, scale: 0.5, speed: 1}
      - {type: drag, rate: 0.7}
    size: [0.025, 0.008]
    stretch: 0.05
    color: "mix(vec3(0.9, 0.97, 1), var('tint'), sqrt(life))"
    opacity: [0.6, 0.5, 0]
    brightness: 2
