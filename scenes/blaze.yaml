name: Fire and embers
hotkey: e
background: "#05060d"
horizon: "#141326"
camera: {position: "vec3(4.6 * sin(0.1 * t), 1.25, 4.6 * cos(0.1 * t))", target: [0, 1.15, 0], fov: 36}
ground: {material: {texture: ../content/soil.jpg, tiling: 0.5, roughness: 1}}
lights:
  - {direction: [-0.6, -0.7, 0.4], color: "#8fa6e8", intensity: 0.35}
  - {type: point, position: [0, 0.7, 0], color: "#ff9a48", intensity: "1.6 + 0.25 * sin(11 * t) * sin(7.3 * t)"}
  - {type: ambient, color: "#46508a", intensity: 0.12}

effects:
  - {type: model, file: ../content/campfire.glb}

  - type: smoke
    name: fire
    position: [0, 1.4, 0]
    size: [1.5, 2.8, 1.5]
    resolution: 80
    fade: 0.3
    glow: 0.75
    forces: [{type: curl_noise, strength: 2, scale: 0.3}]
    sources:
      - {shape: sphere, radius: 0.24, position: [0, 0.2, 0], fuel: 1}

  - type: particles
    name: embers
    count: 500
    lifetime: [0.8, 2.5]
    size: 0.012
    stretch: 0.012
    brightness: 6
    color: ["#ffe0a0", "#ff9020", "#c02000"]
    opacity: [1, 1, 0.8, 0]
    forces: [{type: flow, source: fire, rate: 4}, {type: gravity, value: [0, -1.5, 0]}]
    emitter: {shape: sphere, radius: 0.28, position: [0, 0.3, 0], rate: 150, spread: 1.2}

post:
  - {type: bloom, strength: 0.45, threshold: 0.8}
  - {type: tonemap}
