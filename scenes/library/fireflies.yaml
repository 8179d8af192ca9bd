help: Lights that wander and blink in a space 8 m across.
preview: _night.yaml
as_instance: {takes: colliders}
vars:
  tint: "#c8ff5a"
  amount: {value: 1, range: [0, 2]}

effects:
  - type: particles
    name: flies
    count: 1000
    lifetime: [4, 8]
    prewarm: 4
    emitter: {shape: box, size: [8, 2.4, 8], position: [0, 1.5, 0], rate: "60 * var('amount')"}
    forces: [{type: curl_noise, strength: 1.2, scale: 0.9, speed: 0.5}, {type: drag, rate: 1.5}]
    size: "0.05 + 0.05 * seed"
    color: "var('tint')"
    opacity: "sin(pi * life) * (0.1 + pow(0.5 + 0.5 * sin(2.5 * age + 40 * seed), 3))"
    brightness: 4
    trail: {length: 0.5, width: 0.3}
