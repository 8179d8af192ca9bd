name: Fish and a predator
seed: 5
background: "#03122b"
horizon: "#0b5a7d"
fog: 0.035
camera: {position: "vec3(3 * sin(t / 10), 5.2, 10.5)", target: [0, 3, 0]}
ground: {height: -0.5, material: {color: "#7fa39a", roughness: 1}}
lights:
  - {direction: [0.25, -1, -0.45], color: "#d8f6ff", intensity: 1.7}
  - {type: ambient, color: "#58b4e0", intensity: 0.7}

forces:
  - {type: vortex, strength: 2.5, pull: 1.5, radius: 3, affects: fish}

colliders:
  - {type: plane, point: [0, -0.5, 0]}
  - {type: sphere, position: [-5, -0.6, -1], radius: 1.3, material: &rock {color: "#38505c", roughness: 1}}
  - {type: sphere, position: [-3.6, -0.6, 0.3], radius: 0.7, material: *rock}
  - {type: sphere, position: [5.2, -0.8, -3], radius: 1.5, material: *rock}

effects:
  - type: boids
    name: fish
    shape: fish
    count: 3000
    bounds: {min: [-7, 0.5, -6], max: [7, 7, 6]}
    spawn: {min: [-4, 2, -3], max: [4, 5, 3]}
    radius: 0.75
    speed: [1.6, 3.2]
    alignment: 2.5
    goal: [0, 3.5, 0]
    goal_strength: 0.6
    flee: [{effect: shark, radius: 2.6, strength: 2}, {effect: mouse, radius: 1.5}]
    size: "0.24 + 0.14 * seed"
    color: {by: seed, values: ["#cfe6f2", "#e9f7ff", "#ffc94d"], at: [0, 0.86, 0.9]}
    material: {roughness: 0.4, metallic: 0.35}
    flap_rate: 3

  - type: boids
    name: shark
    shape: fish
    count: 1
    bounds: {min: [-6, 2, 0], max: [6, 5.5, 6]}
    spawn: {min: [-5, 3, 4], max: [-5, 3, 4]}
    speed: [2, 2.8]
    chase: [{effect: fish, radius: 6, strength: 0.08}]
    size: 2.8
    color: "#8fa6ba"
    flap_rate: 0.9

  - type: particles
    name: plankton
    count: 1500
    emitter: {shape: box, size: [24, 9, 24], position: [0, 4, 0]}
    forces: [{type: drag, rate: 2, wind: "0.2 * sin(p.yzx + t / 3)"}]
    color: "#9fe4ff"
    opacity: 0.35
    size: 0.04
