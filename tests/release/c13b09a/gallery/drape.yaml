name: Drape
hotkey: d
background: "#12141c"
horizon: "#2a2d3c"
camera: {position: "vec3(3.7 * sin(0.5 + t / 12), 2.2, 3.7 * cos(0.5 + t / 12))", target: [0, 0.85, 0], fov: 36}
ground: {material: {color: "#a7a39f", roughness: 0.9}}
lights:
  - {direction: [0.5, -1, -0.8], color: "#fff0dc", intensity: 1.5}
  - {direction: [-0.8, -0.3, 0.3], color: "#8fb4ff", intensity: 0.5}
  - {type: ambient, color: "#c5d2f5", intensity: 0.3}

forces:
  - {type: gravity}

colliders:
  - {type: plane, friction: 0.6}
  - {type: sphere, position: [0, 0.95, 0], radius: 0.55, friction: 1.5, material: {color: "#e9e4da", roughness: 0.3}}

effects:
  - type: cloth
    resolution: [80, 80]
    size: [2.5, 2.5]
    position: [0, 2, 0]
    plane: xz
    wind: "vec3(0.7 * sin(0.7 * t), 0, 0.5 * cos(0.5 * t))"
    density: 0.7
    shear: 0.08
    thickness: 0.015
    material: {texture: ../content/tartan.png, tiling: 3, normal_map: ../content/weave.png, normal_tiling: 24, bump: 0.3, roughness: 0.75}
