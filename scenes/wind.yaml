name: Wind
seed: 2
background: "#070a12"
camera: {position: [5.2, 4.2, 7], target: [0, 1.25, 0], fov: 40}

forces:
  - type: field
    name: wind
    formula: >
      vec3(-p.z, 0, p.x) * 7 / (0.4 + dot(p.xz, p.xz))
      - vec3(p.x, 0, p.z) * 5.5 / (0.35 + 0.55 * p.y + length(p.xz))
      + vec3(0.8 * sin(1.4 * p.y - 1.5 * t), 3 / (1 + dot(p.xz, p.xz)), 0.8 * cos(1.1 * p.y - t))
  - {type: drag, rate: 2.2}
  - {type: mouse}

colliders:
  - {type: plane, friction: 0}

effects:
  - type: particles
    name: dust
    count: 120000
    lifetime: [4, 6]
    emitter: {shape: ring, radius: 2.4, thickness: 0.9, position: [0, 0.02, 0], spread: 0.3, rate: 20000}
    color: {by: speed, values: ["#3558ff", "#c06bff", "#ffd9a8"], range: [0.8, 2.6]}
    opacity: [0, 1, 1, 1, 0]
    size: 0.014

  - {type: vectors, source: wind, style: arrows, color: magnitude, range: [4, 7], scale: 0.05, size: [7, 0, 7], resolution: 22}

post:
  - {type: bloom, strength: 0.5, threshold: 0.3}
