help: A puff of smoke or dust, as of something that lands or vanishes.
preview: _night.yaml
duration: 2.5
camera: {position: [0, 1.3, 4.5], target: [0, 0.6, 0]}
as_instance: {takes: []}
vars:
  tint: "#d8d2c8"
  thickness: {value: 0.5, range: [0, 1]}

effects:
  - type: particles
    name: smoke
    count: 60
    lifetime: [1.1, 2]
    emitters:
      - {shape: ring, radius: 0.15, position: [0, 0.15, 0], speed: [2, 4.2], spread: 0.7, share: 2}
      - {shape: cone, angle: 35, position: [0, 0.2, 0], speed: [0.6, 3.2]}
    forces: [{type: drag, rate: 4, wind: [0, 0.25, 0]}]
    texture: ../../content/smoke.png
    flipbook: {grid: [4, 4]}
    blend: alpha
    size: "0.35 + 0.75 * sqrt(life)"
    angle: "360 * seed"
    spin: "70 * seed - 35"
    color: "var('tint') * (0.62 + 0.2 * seed + 0.3 * p.y)"
    opacity: "var('thickness') * min(12 * life, 1) * pow(1 - life, 1.5)"
    soft_edge: 0.2
