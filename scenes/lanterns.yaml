name: Lanterns at night
duration: 24
backdrop: {panorama: night}
fog: 0.035
shafts: 1
reflections: true
camera: {position: "vec3(0.9 * sin(tau * t / 24) + 0.5, 1.7, 10.5)", target: [0, 1.3, 0], fov: 38}
ground: {material: {color: "#6a6a72", roughness: 0.2}, grid: 0.8}
lights:
  # The moon, through the colonnade.
  - {type: spot, position: [2.5, 6.5, -14], target: [-0.5, 0, 2], angle: 24, softness: 0.6, color: "#9db8ff", intensity: 170, shadows: true}

# Sixty lamps.
instances:
  - {name: amber, scene: _lantern.yaml, position: [-1.5, 0, -5], repeat: [2, 1, 10], spacing: [3, 1, 1.3]}
  - {name: rose, scene: _lantern.yaml, position: [-3.2, 0, -4.4], repeat: [2, 1, 10], spacing: [6.4, 1, 1.3], vars: {tint: "#ff5c7a"}}
  - {name: teal, scene: _lantern.yaml, position: [-5, 0, -5], repeat: [2, 1, 10], spacing: [10, 1, 1.3], vars: {tint: "#4fd8d0"}}

x-stone: &stone {fixed: true, color: "#b8ab9a", material: {roughness: 0.9}}

effects:
  - type: bodies
    name: stones
    bodies:
      - {<<: *stone, shape: cylinder, radius: 0.3, height: 4, position: [-7, 2, -6.5], repeat: [11, 1, 1], spacing: 1.4}
      - {<<: *stone, shape: box, size: [15.4, 0.6, 1], position: [0, 4.3, -6.5]}
      - {<<: *stone, shape: cylinder, radius: 0.5, height: 0.5, position: [0, 0.25, 0]}
      - {<<: *stone, shape: box, size: [0.1, 0.4, 0.1], position: [-1.5, 0.2, -5], repeat: [2, 1, 10], spacing: [3, 1, 1.3]}
      - {<<: *stone, shape: box, size: [0.1, 0.4, 0.1], position: [-3.2, 0.2, -4.4], repeat: [2, 1, 10], spacing: [6.4, 1, 1.3]}
      - {<<: *stone, shape: box, size: [0.1, 0.4, 0.1], position: [-5, 0.2, -5], repeat: [2, 1, 10], spacing: [10, 1, 1.3]}

  - type: particles
    name: flames
    count: 2000
    lifetime: [0.45, 1]
    prewarm: 1
    light: 1
    size: [0.14, 0.2, 0.13, 0.02]
    stretch: 0.05
    color: ["#ffd070", "#ff7018", "#a02808"]
    opacity: [0, 0.3, 0.25, 0.15, 0]
    brightness: 1.5
    forces:
      - {type: drag, rate: 2.5, wind: "vec3(-1.3 * p.x, 2.3, -1.3 * p.z)"}
      - {type: curl_noise, strength: 3, scale: 0.35, speed: 1.6}
    emitter: {shape: ring, radius: 0.33, thickness: 1, position: [0, 0.58, 0], rate: 1800}

post:
  - {type: bloom, strength: 0.5, threshold: 0.9}
  - {type: tonemap}
