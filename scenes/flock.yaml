name: Flock in 2D
space: 2d
seed: 9
background: "#f5efe2"
camera: {height: 18}

colliders:
  - {type: sphere, position: [-7, 2, 0], radius: 2.2, material: &stone {color: "#e4d8c0", lit: false}}
  - {type: sphere, position: [6, -2.5, 0], radius: 2.8, material: *stone}
  - {type: sphere, position: "vec2(1 + 2 * sin(t / 3), 5)", radius: 1.1, material: *stone}

effects:
  - type: boids
    count: 2600
    bounds: {min: [-16.5, -9.5], max: [16.5, 9.5]}
    edges: wrap
    radius: 0.9
    personal_space: 0.7
    speed: [2.5, 4]
    alignment: 2
    cohesion: 0.5
    flee: [{effect: mouse, radius: 3}]
    size: 0.46
    flap_rate: 3
    color: {by: "(v.x + 0.5 * v.y) / speed", values: ["#14335f", "#1e8fa8", "#f2a541", "#e8452c"], range: [-1.1, 1.1]}
    material: {lit: false}
