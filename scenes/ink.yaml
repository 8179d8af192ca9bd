name: Ink
space: 2d
seed: 11
background: "#050813"
camera: {height: 9}

forces:
  - {type: curl_noise, strength: 5, scale: 2.6, speed: 0.12, octaves: 3}
  - {type: drag, rate: 4, wind: [1.3, 0]}
  - {type: mouse, when: always, strength: 0, stir: 6}

effects:
  - type: particles
    name: ink
    count: 260000
    lifetime: [4, 8]
    emitter:
      shape: line
      position: [-6.5, -0.4]
      to: [6.5, 0.4]
      rate: 32000
    color: {by: "p.x + 2 * p.y", values: ["#ff3d81", "#ff9a3d", "#37e2d5", "#4d6bff"], range: [-8, 8]}
    opacity: [0, 1, 1, 0.8, 0.5, 0]
    size: 0.02
    brightness: 0.9

post:
  - {type: bloom, strength: 0.6, threshold: 0.2}
