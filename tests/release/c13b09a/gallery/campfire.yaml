name: Campfire
backdrop: {panorama: ../content/night.jpg, light: 4}
fog: 0.02
camera: {position: "vec3(3.5 * sin(0.05 * t), 1.05, 3.5 * cos(0.05 * t))", target: [0, 0.8, 0], fov: 42}
ground: {material: {texture: ../content/soil.jpg, tiling: 0.35, roughness: 1}}
lights:
  - {direction: [0.6, -0.7, 0.5], color: "#8ea6ff", intensity: 0.1}
  - type: point
    color: "#ffa052"
    intensity: "2.6 + 0.5 * noise(9 * t) + 0.25 * noise(23 * t)"
    position: "vec3(0.05 * noise(7 * t), 0.8, 0.1 + 0.05 * noise(7 * t + 40))"

effects:
  - {type: model, name: logs, file: ../content/campfire.glb}

  - type: particles
    name: pines
    count: 130
    mesh: ../content/pine.glb
    facing: axis
    axis: [0, 0, 1]
    size: 4.5
    scale: "vec3(0.8 + 0.6 * seed, 1, 0.8 + 0.6 * seed)"
    emitter: {shape: ring, radius: 26, thickness: 0.62, position: [0, 2, 0]}

  - type: particles
    name: smoke
    count: 40
    lifetime: 4
    prewarm: 4
    texture: ../content/smoke.png
    flipbook: {grid: [4, 4]}
    blend: alpha
    size: [0.6, 1.3, 2]
    color: ["#e08848", "#6a5658", "#404860", "#343c58"]
    opacity: [0, 0.4, 0.25, 0]
    angle: "360 * seed"
    spin: "40 * (fract(7 * seed) - 0.5)"
    forces: [{type: field, formula: [0.12, 0, 0]}]
    emitter: {position: [0, 0.9, 0], rate: 8, velocity: [0, 0.6, 0], spread: 0.12}

  - type: particles
    name: flames
    count: 40
    lifetime: [0.7, 1]
    prewarm: 1
    texture: ../content/flames.png
    flipbook: {grid: [6, 6]}
    color: white
    brightness: 0.6
    size: "(0.6 + 0.55 * seed) * (0.75 + 0.5 * life)"
    opacity: [0, 1, 1, 1, 0.5]
    angle: "-50 * p.x + 16 * (fract(9 * seed) - 0.5) + 60 * p.x * life"
    soft_edge: 0.12
    emitter: {shape: ring, radius: 0.22, thickness: 1, position: [0, 0.35, 0], rate: 22, velocity: "vec3(-0.7 * p.x, 0.55, -0.7 * p.z)"}

  - type: particles
    name: embers
    count: 500
    lifetime: [1, 3.5]
    prewarm: 3
    size: 0.012
    stretch: 0.035
    brightness: 9
    color: ["#ffd890", "#ff8a30", "#e03808"]
    opacity: "(1 - life) * (0.7 + 0.3 * sin(30 * age + 90 * seed))"
    forces:
      - {type: field, formula: [0.25, 1.4, 0]}
      - {type: curl_noise, strength: 2.6, scale: 0.6}
      - {type: drag, rate: 1.5}
    emitter:
      shape: sphere
      radius: 0.25
      position: [0, 0.35, 0]
      rate: 55
      velocity: [0, 1.2, 0]
      spread: 0.9
      bursts: [{every: 2.7, count: 50}]

  - type: particles
    name: heat
    count: 16
    lifetime: 1.5
    prewarm: 1.5
    blend: haze
    size: 0.9
    opacity: [0, 1, 1, 0]
    distortion: 0.015
    emitter: {position: [0, 0.6, 0], rate: 8, velocity: [0, 1, 0], spread: 0.15}

post:
  - {type: ambient_occlusion, radius: 0.3}
  - {type: bloom, strength: 0.45}
  - {type: vignette}
