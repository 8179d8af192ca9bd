name: Autumn fox
hotkey: a
backdrop: {panorama: ../content/dusk.hdr, brightness: 0.42, light: 2, rotation: -25}
fog: 0.025
ground: {material: {texture: ../content/soil.jpg, tiling: 0.3, roughness: 1}}
lights: [{direction: [-0.4, -0.4, 0.85], color: "#ffc488", intensity: 0.95}]

# It runs round the glade at 4.5 m/s, the speed of its paws.
anchors:
  - {name: pivot, rotation: "vec3(0, degrees(0.5 * t) + 180, 0)"}
  - {name: runner, follow: pivot, position: [0, 0, 9]}
camera:
  follow: {target: runner, turn: true}
  position: "vec3(1.3 + 0.6 * sin(0.4 * t), 0.85, -3)"
  target: [-0.45, 0.65, 0]
  fov: 38

effects:
  - {type: model, name: fox, file: ../content/fox.glb, animation: Run, follow: runner}

  - type: particles
    name: sparks
    count: 9000
    lifetime: [0.3, 1.3]
    prewarm: 1
    size: 0.011
    stretch: 0.008
    brightness: 3.5
    color: ["#ffd070", "#ff9a20", "#ff5008"]
    opacity: [0.3, 1, 0.7, 0]
    forces:
      - {type: drag, rate: 1.6}
      - {type: curl_noise, strength: 4, scale: 0.5}
      - {type: field, formula: [0, 0.8, 0]}
    emitters:
      - {shape: mesh, model: fox, rate: 1800, inherit: 0.7, speed: 0.15}
      - {follow: fox.tail_tip, shape: sphere, radius: 0.08, position: [-0.15, 0, 0], rate: 2200, inherit: 0.6, spread: 0.3}

  - type: particles
    name: leaves
    count: 2600
    lifetime: 8
    prewarm: 5
    mesh: ../content/leaf.glb
    size: "0.11 + 0.06 * seed"
    spin: "p.y > 0.03 ? 120 + 260 * seed : 0"
    color: &autumn {by: "fract(13 * seed)", values: ["#b8281a", "#ee7a1c", "#f6c23a"]}
    material: {glow: 0.25}
    forces:
      - {type: gravity, value: [0.4, -1.6, 0]}
      - {type: drag, rate: 2}
      - {type: curl_noise, strength: 1.6, scale: 1.5}
    colliders: [{type: plane, kills: true}]
    emitter: {shape: ring, radius: 14, thickness: 0.6, position: [0, 3.5, 0], rate: 480}

  - type: particles
    name: fallen
    count: 5000
    mesh: ../content/leaf.glb
    facing: axis
    angle: "3600 * seed"
    size: 0.19
    color: *autumn
    emitter: {shape: ring, radius: 15, thickness: 0.56, position: [0, 0.015, 0]}

  - type: particles
    name: trees
    count: 70
    mesh: ../content/maple.glb
    facing: upright
    angle: "3600 * seed"
    size: 6
    emitter: {shape: ring, radius: 30, thickness: 0.58, position: [0, 2.9, 0]}

post:
  - {type: depth_of_field, blur: 0.2}
  - {type: bloom, strength: 0.5, threshold: 0.7}
  - {type: vignette, strength: 0.4}
