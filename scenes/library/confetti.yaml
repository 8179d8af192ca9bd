help: A cannon's burst of paper, which flutters down.
preview: _day.yaml
duration: 6
camera: {position: [0, 2.5, 8], target: [0, 2, 0]}
as_instance: {takes: colliders}
vars:
  power: {value: 1, range: [0.2, 3], help: Multiplies how high it goes.}
  hue: {value: 0, range: [0, 1], help: Where its colours start.}
  variety: {value: 1, range: [0, 1], help: How far round the hues they go.}

effects:
  - type: particles
    name: paper
    count: 1200
    lifetime: [4, 5.5]
    emitter: {shape: sphere, radius: 0.1, position: [0, 0.2, 0], velocity: "var('power') * vec3(65, 75, 65) * (p - vec3(0, 0.05, 0))"}
    forces:
      - {type: drag, rate: 3, wind: "vec3(0, -0.7 - 0.5 * seed, 0)"}
      - {type: curl_noise, strength: 1.8, scale: 0.7, speed: 0.8}
    mesh: quad
    size: "0.1 * min(8 - 8 * life, 1)"
    scale: [1, 0.55, 1]
    angle: "720 * seed"
    spin: "250 + 400 * seed"
    color: "hsv(vec3(var('hue') + var('variety') * floor(7 * fract(13 * seed)) / 7, 0.75, 1))"
    material: {roughness: 0.4, glow: 0.3}
