name: Fountain
seed: 7
background: "#04050a"
camera: {position: "vec3(7.5 * sin(t / 9), 2.4, 7.5 * cos(t / 9))", target: [0, 1.7, 0], fov: 42}

forces:
  - {type: gravity, value: [0, -9.8, 0]}
  - {type: drag, rate: 0.25}
  - {type: curl_noise, strength: 1.2, scale: 0.8}
  - {type: mouse, strength: 40}

colliders:
  - {type: plane, friction: 0.12, bounce: 0.45}

effects:
  - type: particles
    name: sparks
    count: 120000
    lifetime: [1.8, 3]
    emitter:
      shape: cone
      position: [0, 0.05, 0]
      direction: "vec3(0.17 * sin(7 * t), 1, 0.17 * cos(7 * t))"
      angle: 4.5
      radius: 0.03
      speed: [7.6, 9]
      spread: 0.25
      rate: 40000
    color: [white, "#ffd27a", "#ff8a2b", "#ff3d3d", "#8a1fa8"]
    opacity: [0.5, 1, 1, 0.8, 0]
    size: {by: seed, values: [0.012, 0.016, 0.04], at: [0, 0.95, 1]}
    brightness: 1.5

  - type: particles
    name: crown
    count: 60000
    lifetime: [1.2, 2]
    emitter:
      shape: ring
      radius: 0.5
      position: [0, 0.05, 0]
      speed: [1.7, 1.9]
      velocity: "vec3(0, 4.2 + 0.9 * sin(8 * atan(p.z, p.x) + 3 * t), 0)"
      spread: 0.08
      rate: 30000
    color: ["#c8f6ff", "#2fb4ff", "#3a3dff"]
    opacity: [0.6, 1, 0.7, 0]
    size: 0.015
    brightness: 1.5

post:
  - {type: bloom, strength: 0.7, threshold: 0.3}
