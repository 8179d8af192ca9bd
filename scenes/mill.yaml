name: Water wheel
space: 2d
background: "#0e1624"
camera: {height: 2.7, target: [0, 1.25, 0]}
lights: [{type: ambient, intensity: 1.4}]
forces: [{type: gravity}]
colliders:
  - &stone {type: box, size: [2.1, 0.08], position: [-1.15, 2.03], rotation: -2, material: {color: "#55647c", lit: false}}
  - {<<: *stone, size: [0.08, 0.5], position: [-2.18, 2.34], rotation: 0}
  - {<<: *stone, size: [4.3, 0.2], position: [-0.25, -0.05], rotation: 0}
  - {<<: *stone, size: [0.1, 0.35], position: [1.85, 0.175], rotation: 0}
  - {<<: *stone, size: [0.1, 1], position: [-2.35, 0.5], rotation: 0}
  - {type: plane, point: [0, -0.3], kills: true}

effects:
  - type: bodies
    name: mill
    forces: [{type: drag, rate: 1}]
    bodies:
      - name: wheel
        shape: compound
        position: [0.15, 1.1]
        density: 3000
        color: "#d9974a"
        pieces:
          - {shape: box, size: [1.02, 0.05], rotation: 0, color: "#8a5630"}
          - {shape: box, size: [1.02, 0.05], rotation: 36, color: "#8a5630"}
          - {shape: box, size: [1.02, 0.05], rotation: 72, color: "#8a5630"}
          - {shape: box, size: [1.02, 0.05], rotation: 108, color: "#8a5630"}
          - {shape: box, size: [1.02, 0.05], rotation: 144, color: "#8a5630"}
          - {shape: box, size: [0.34, 0.04], position: [0.466, 0.151], rotation: 108}
          - {shape: box, size: [0.34, 0.04], position: [0.288, 0.396], rotation: 144}
          - {shape: box, size: [0.34, 0.04], position: [0, 0.490], rotation: 180}
          - {shape: box, size: [0.34, 0.04], position: [-0.288, 0.396], rotation: 216}
          - {shape: box, size: [0.34, 0.04], position: [-0.466, 0.151], rotation: 252}
          - {shape: box, size: [0.34, 0.04], position: [-0.466, -0.151], rotation: 288}
          - {shape: box, size: [0.34, 0.04], position: [-0.288, -0.396], rotation: 324}
          - {shape: box, size: [0.34, 0.04], position: [0, -0.490], rotation: 360}
          - {shape: box, size: [0.34, 0.04], position: [0.288, -0.396], rotation: 396}
          - {shape: box, size: [0.34, 0.04], position: [0.466, -0.151], rotation: 432}
          - {shape: box, size: [0.2, 0.03], position: [0.600, 0], rotation: 0}
          - {shape: box, size: [0.19, 0.03], position: [0.735, 0.080], rotation: 64}
          - {shape: box, size: [0.2, 0.03], position: [0.485, 0.353], rotation: 36}
          - {shape: box, size: [0.19, 0.03], position: [0.548, 0.497], rotation: 100}
          - {shape: box, size: [0.2, 0.03], position: [0.185, 0.571], rotation: 72}
          - {shape: box, size: [0.19, 0.03], position: [0.151, 0.724], rotation: 136}
          - {shape: box, size: [0.2, 0.03], position: [-0.185, 0.571], rotation: 108}
          - {shape: box, size: [0.19, 0.03], position: [-0.303, 0.674], rotation: 172}
          - {shape: box, size: [0.2, 0.03], position: [-0.485, 0.353], rotation: 144}
          - {shape: box, size: [0.19, 0.03], position: [-0.642, 0.367], rotation: 208}
          - {shape: box, size: [0.2, 0.03], position: [-0.600, 0], rotation: 180}
          - {shape: box, size: [0.19, 0.03], position: [-0.735, -0.080], rotation: 244}
          - {shape: box, size: [0.2, 0.03], position: [-0.485, -0.353], rotation: 216}
          - {shape: box, size: [0.19, 0.03], position: [-0.548, -0.497], rotation: 280}
          - {shape: box, size: [0.2, 0.03], position: [-0.185, -0.571], rotation: 252}
          - {shape: box, size: [0.19, 0.03], position: [-0.151, -0.724], rotation: 316}
          - {shape: box, size: [0.2, 0.03], position: [0.185, -0.571], rotation: 288}
          - {shape: box, size: [0.19, 0.03], position: [0.303, -0.674], rotation: 352}
          - {shape: box, size: [0.2, 0.03], position: [0.485, -0.353], rotation: 324}
          - {shape: box, size: [0.19, 0.03], position: [0.642, -0.367], rotation: 388}
      - {shape: box, size: [0.3, 0.14], density: 400, position: [-1.5, 0.36], color: "#e8604c"}
    joints: [{type: hinge, body: wheel, at: [0.15, 1.1]}]

  - type: liquid
    name: water
    spacing: 0.02
    count: 7500
    touches: [mill]
    color: {by: speed, range: [0, 4], values: ["#0c3a70", "#1769ad"]}
    outline: "#a8e0ff"
    foam: 0
    fill:
      - {size: [4.1, 0.3], position: [-0.25, 0.2]}
      - {size: [1.9, 0.15], position: [-1.08, 2.145], rotation: -2, velocity: [1.5, -0.05]}
    emitter: {position: [-2.1, 2.2], velocity: [1.4, -0.05], radius: 0.09}

  - {type: vectors, source: water.velocity, style: arrows, color: magnitude, range: [0, 3], scale: 0.05, limit: 1500, legend: false}
