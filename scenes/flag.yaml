name: Flag
background: "#2f6bc0"
horizon: "#dcebf7"
camera: {position: [0.5, 2.1, 4.4], target: [0, 3.45, 0], fov: 38}
lights:
  - {direction: [0.75, -0.55, -0.5], color: "#fff3dd", intensity: 1.15}
  - {type: ambient, color: "#cfe0ff", intensity: 0.5}

forces:
  - {type: gravity}

colliders:
  - {type: box, position: [-1.55, 2.25, 0], size: [0.05, 4.5, 0.05], rotation: [0, 45, 0], affects: [],
     material: {color: "#e8ebf0", roughness: 0.35}}
  - {type: sphere, position: [-1.55, 4.55, 0], radius: 0.075, affects: [],
     material: {color: gold, roughness: 0.35, metallic: 0.5}}

effects:
  - type: cloth
    name: flag
    resolution: [72, 48]
    size: [3, 2]
    position: [0, 3.4, 0]
    pins: [left]
    wind: "vec3(13 + 2 * sin(t), 2, 6 * sin(4.5 * p.x - 12 * t + 1.6 * p.y) + 2 * noise(vec3(p.xy * 1.5, 2 * t)))"
    density: 0.2
    shear: 0.03
    bend: 0.0003
    material:
      texture: ../content/flag_day.png
      texture2: ../content/flag_night.png
      blend: {keys: [[0, 0], [8, 0], [10, 1], [18, 1], [20, 0]], ease: smooth, loop: true}
      normal_map: ../content/weave.png
      normal_tiling: 14
      bump: 0.3
      roughness: 0.6
