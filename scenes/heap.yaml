name: Heap
background: "#0e1018"
horizon: "#262836"
camera:
  position: "vec3(2.2 * sin(0.9 + 0.25 * sin(t / 4)), 1.05, 2.2 * cos(0.9 + 0.25 * sin(t / 4)))"
  target: [0, 0.36, 0]
  fov: 32
ground: {material: {color: "#8f8c90", roughness: 0.9}}
lights:
  - {direction: [-0.2, -0.8, -1], color: "#fff0dc", intensity: 1.35}
  - {direction: [-1, -0.3, 0.5], color: "#a9c4ff", intensity: 0.6, shadows: false}
  - {type: ambient, color: "#d5dcf5", intensity: 0.42}

forces:
  - {type: gravity}
  - {type: drag, rate: 1.5}
  - {type: curl_noise, strength: 0.4}

colliders:
  - {type: plane, friction: 1}

effects:
  - type: cloth
    resolution: [36, 320]
    size: [0.8, 7.3]
    position: [0, 3.66, 0]
    self_collision: true
    bend: 0.001
    pins:  # It is let down, left to lie, and drawn up again.
      - at: top
        offset: {keys: [[0, [0, 0, 0]], [8, [0, -6.2, 0]], [11, [0, -6.2, 0]], [16, [0, 0, 0]]], loop: true}
    material: {texture: ../content/sash.png, roughness: 0.42, metallic: 0.15}

post:
  - {type: ambient_occlusion, radius: 0.15}
  - {type: vignette, strength: 0.4}
