name: Caped runner
background: "#3d5a9e"
horizon: "#aebfe3"
fog: 0.03
ground: {material: {color: "#e4ebf7", roughness: 1}}
lights:
  - {direction: [-0.3, -1, -0.45], color: "#ffe9cf", intensity: 0.85}
  - {type: ambient, color: "#9db4f0", intensity: 0.62}

# It runs round the glade at 4.5 m/s, the speed of its paws.
anchors:
  - {name: pivot, rotation: "vec3(0, degrees(0.5 * t) + 180, 0)"}
  - {name: runner, follow: pivot, position: [0, 0, 9]}
camera:
  follow: {target: runner, turn: true}
  position: "vec3(0.6 + 1.2 * sin(0.5 * t), 1.5, -2.9)"
  target: [-0.2, 0.6, 0]
  fov: 36

effects:
  - {type: model, name: fox, file: ../content/fox.glb, animation: Run, follow: runner, friction: 0.1}

  - type: cloth
    name: cape
    touches: [fox]
    resolution: [26, 17]
    size: [1.1, 0.85]
    plane: xz
    thickness: 0.015
    density: 0.2
    forces: [{type: gravity}]
    wind: "vec3(sin(3 * t + 2 * p.z), 1.8, cos(2.3 * t + 2 * p.x))"
    color: "#1560e0"
    material: {roughness: 0.55}
    pins:  # Its front edge bends over the neck.
      - {point: [25, 4], follow: fox.neck, offset: [-0.04, 0.08, -0.17]}
      - {point: [25, 8], follow: fox.neck, offset: [-0.04, 0.19, 0]}
      - {point: [25, 12], follow: fox.neck, offset: [-0.04, 0.08, 0.17]}

  - type: particles
    name: snow
    count: 9000
    lifetime: 5
    prewarm: 4
    size: 0.022
    color: white
    forces: [{type: gravity}, {type: drag, rate: 9}, {type: curl_noise, strength: 5, scale: 1.5}]
    emitter: {shape: ring, radius: 13, thickness: 0.6, position: [0, 4, 0], rate: 1800}

  - type: particles
    name: trees
    count: 160
    mesh: ../content/pine.glb
    facing: upright
    angle: "3600 * seed"
    size: 6
    emitter: {shape: ring, radius: 34, thickness: 0.6, position: [0, 2.9, 0]}

post:
  - {type: vignette, strength: 0.35}
