help: Snow that drifts down from 6 m up over a square of 12 m, and lies a while.
preview: _night.yaml
as_instance: {takes: colliders}
vars:
  amount: {value: 1, range: [0, 2], help: 0 stops it.}
  wind: {value: [0.3, 0, 0], help: "m/s."}

effects:
  - type: particles
    name: flakes
    count: 20000
    lifetime: [7, 10]
    prewarm: 7
    emitter: {shape: box, size: [12, 0, 12], position: [0, 6, 0], rate: "1000 * var('amount')"}
    forces:
      - {type: drag, rate: 3, wind: "var('wind') + vec3(0, -0.7 - 0.6 * seed, 0)"}
      - {type: curl_noise, strength: 0.9, scale: 1.2}
    size: "0.015 + 0.035 * seed * seed"
    color: "#eef3ff"
    opacity: "min(10 * life, 1) * min(5 - 5 * life, 0.9)"
    softness: 0.6
