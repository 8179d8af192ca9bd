name: A wave on crates
hotkey: w
background: "#3f7fd0"
horizon: "#86b6e6"
ground: {height: -0.22, material: {color: "#4a6f9c", roughness: 1}}
lights:
  - {direction: [-0.35, -0.8, -0.55], color: "#ffeccf", intensity: 1.15}
  - {direction: [0.15, -0.75, 0.6], color: "#fff0d8", intensity: 0.35}
  - {type: ambient, color: "#b9d2f5", intensity: 0.4}
camera: {position: "vec3(0.7 + 0.3 * sin(0.25 * t), 1.4, 3.2)", target: [0.08, 0.63, -0.1], fov: 36}
forces: [{type: gravity}]
colliders:
  - {type: box, inside: true, size: [2.9, 4, 1], position: [0, 2, 0]}
  - {type: plane, name: paddle, normal: [1, 0, 0], point: &stroke "vec3(-1.45 + 0.5 * pow(abs(sin(1.25 * t)), 4), 0, 0)"}

effects:
  - {type: model, name: harbour, file: ../content/harbour.glb}
  - {type: model, name: gate, file: ../content/gate.glb, position: *stroke}

  - type: bodies
    name: crates
    bodies:
      - &crate {size: 0.22, density: 350, color: white, position: [0.05, 0.2, 0.2], rotation: [0, 25, 0],
                material: {texture: ../content/crate.png, roughness: 0.75}}
      - {<<: *crate, position: [0.4, 0.2, -0.22], rotation: [0, -15, 0]}
      - {<<: *crate, size: 0.18, position: [0.75, 0.19, 0.18], rotation: [0, 50, 0]}

  - type: liquid
    spacing: 0.026
    touches: [crates]
    color: "#2fb0cc"
    clarity: 0.35
    opacity: 0.12
    fill:
      - {size: [2.9, 0.16, 1], position: [0, 0.08, 0]}
      - {size: [0.5, 0.66, 1], position: [-1.2, 0.49, 0]}

post:
  - {type: bloom, strength: 0.2, threshold: 1.2}
  - {type: tonemap}
