# Daylight on a pale floor, with gravity. The scenes of bodies include it.
background: "#7f9cc9"
horizon: "#e9e6e4"
ground: {material: {color: "#d9d4cc", roughness: 1}, grid: 1}
lights:
  - {direction: [0.75, -1, 0.1], color: "#fff1dc", intensity: 0.95}
  - {direction: [-0.5, -0.3, -0.8], color: "#dfe8ff", intensity: 0.4}
  - {type: ambient, color: "#d3def7", intensity: 0.42}
forces:
  - {type: gravity}
colliders:
  - {type: plane, name: floor}
