name: Galaxy
hotkey: g
seed: 3
background: "#020208"
camera: {position: [0, 4.6, 7.2], target: [0, -0.45, 0], roll: -12}

forces:
  # A pull of v²/r gives every star the same orbital speed, as in a real galaxy.
  - {type: attractor, strength: 0.64, falloff: 1, radius: 0.3}
  - {type: mouse, strength: 3, stir: 1}

x-orbit: &orbit "0.8 * vec3(p.z, 0, -p.x) / sqrt(dot(p, p) + 0.09)"

effects:
  - type: particles
    name: stars
    count: 220000
    emitter: {shape: ring, radius: 4.6, thickness: 1, velocity: *orbit, spread: 0.07}
    color: {by: length(p), values: ["#ffdba8", "#ffb1c1", "#8f9dff", "#4f8dff"], at: [0.3, 1.2, 2.3, 4]}
    # Spiral arms are a density wave: stars light up as they pass through it.
    opacity: >
      (0.03 + pow(0.5 + 0.5 * cos(2 * atan(p.z, p.x) - 6.5 * log(length(p) + 0.25) + 0.35 * t
      + 1.3 * noise(1.6 * p.xz)), 4)) * smoothstep(4.7, 1.5, length(p)) * (0.75 + 0.5 * noise(5 * p.xz))
    size: {by: seed, values: [0.012, 0.02, 0.05], at: [0, 0.985, 1]}
    brightness: 3

  - type: particles
    name: core
    count: 40000
    emitter: {shape: sphere, radius: 0.9, velocity: *orbit, spread: 0.3}
    color: {by: length(p), values: ["#fff1d6", "#ffb070"]}
    opacity: "exp(-3.5 * dot(p, p))"
    size: 0.016

  - type: particles
    name: sky
    count: 2500
    emitter: {shape: sphere, radius: 40, thickness: 0.2}
    color: {by: seed, values: ["#9db4ff", white, "#ffd2a1"]}
    size: "0.04 + 0.13 * pow(fract(seed * 91), 6)"
    forces: [{type: drag, rate: 100}]

post:
  - {type: bloom, strength: 0.9, threshold: 0.1, radius: 0.55}
