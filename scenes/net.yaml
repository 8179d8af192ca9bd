name: Net in 2D
space: 2d
background: "#080b16"
camera: {height: 5.4, target: [0, -0.15]}

forces:
  - {type: gravity}
  - {type: drag, rate: 0.6, wind: "vec2(2 * sin(0.8 * t + p.y), 0)"}

colliders:
  - type: sphere
    position: "vec2(3.2 * sin(0.5 * t), -2.75 + 1.2 * smoothstep(0, 2, t))"
    radius: 0.7
    friction: 0.05
    material: {color: "#ffb347", lit: false}

effects:
  - type: cloth
    resolution: [61, 28]
    size: [8, 3.6]
    position: [0, 0.4]
    pins: [{at: top, every: 10}]
    shear: 5
    bend: 5
    tear: 1.5  # Drag it with the mouse to rip it.
    thickness: 0.03
    style: net
    color: {by: "p.x - p.y", values: ["#ff5c9d", "#9d7bff", "#3fd8ff", "#5cffc4"], range: [-5, 5]}
    material: {lit: false}

post:
  - {type: bloom, strength: 0.6, threshold: 0.1}
