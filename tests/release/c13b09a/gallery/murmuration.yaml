name: Murmuration
hotkey: m
seed: 4
background: "#3d4f8c"
horizon: "#ffb37a"
fog: 0.004
camera: {position: [0, 1.5, 35], target: [0, 10, 0], fov: 42}
ground: {height: -1, material: {color: "#241d2e", lit: false}}
lights: [{type: ambient, intensity: 1}]

forces:
  - {type: curl_noise, strength: 3.5, scale: 14, speed: 0.25, octaves: 1}

effects:
  - type: boids
    name: starlings
    count: 12000
    bounds: {min: [-22, 3, -12], max: [22, 21, 10]}
    spawn: {min: [-14, 8, -4], max: [14, 14, 4]}
    radius: 1.2
    speed: [5, 8]
    alignment: 2
    cohesion: 0.6
    separation: 0.9
    goal: "vec3(5 * sin(t / 3), 11 + 2 * sin(t / 2.3), 3 * cos(t / 4))"
    goal_strength: 1.5
    flee: [{effect: mouse, radius: 4}]
    size: 0.3
    color: "#15121f"
    flap_rate: 6
