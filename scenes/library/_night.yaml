# A dark stage, on which the library's scenes play when they are run by themselves.
background: "#070a18"
horizon: "#1d2140"
camera: {position: [0, 2.2, 8], target: [0, 1.7, 0], fov: 40}
ground: {material: {color: "#4a4e66", roughness: 0.8}}
lights:
  - {direction: [0.5, -1, -0.5], color: "#b9c6ff", intensity: 0.35}
  - {type: ambient, color: "#6675b8", intensity: 0.25}
colliders: [{type: plane, name: floor, bounce: 0.3}]
post: [{type: bloom, strength: 0.7}]
