name: Intro
seed: 1
music: ../content/intro.ogg
background: "#030309"
camera:
  position:
    keys: [[0, [-2, 0.6, 9]], [5, [0, 0, 8]], [9, [0.8, 0.2, 7.4]], [11, [-3.5, 2, 7]], [17.5, [3.5, 1.2, 7]], [20, [0, 0.8, 7]], [31, [0, -0.5, 6.6]], [33, [0, 0, 8]]]
    ease: smooth
  target: [0, 0, 0]

events:
  - {name: drop, times: [10, 18, 32]}

forces:
  - type: drag
    rate: 1.4
    wind: {keys: [[0, [6, 0, 0]], [1, [4, 0, 0]], [2, [0, 0, 0]], [34, [0, 0, 0]], [35.5, [7, 1.5, 0]]]}
  - {type: curl_noise, scale: 1.7, strength: "6 + 14 * exp(-2 * since('drop'))", speed: 0.25}

effects:
  - type: particles
    name: dust
    count: 262144
    emitter: {shape: box, size: [9, 1.6, 1.6], position: [-9.5, 0, 0], velocity: [6, 0, 0]}
    morph:
      targets:
        - {text: KINESCENE, size: 9.5}
        - # Four bars, cut from a cube, each as tall as one band of the music is loud.
          formula: >
            vec3(floor(p.x * 4 + 2) * 1.7 - 2.55 + (fract(p.x * 4) - 0.5) * 1.15,
            (p.y + 0.5) * (0.3 + 3.8 * (p.x < -0.25 ? band(0) : p.x < 0 ? band(2) : p.x < 0.25 ? band(5) : band(7))) - 2.1,
            p.z * 1.15)
        - {file: ../content/knot.ply, size: 4.8, rotation: [15, "35 * t", 0], formula: &pulse "p * (1 + 0.05 * bass)"}
        - {file: ../content/shell.ply, size: 4.7, rotation: [20, "-40 * t", 25], formula: *pulse}
        - {file: ../content/cage.ply, size: 3.7, rotation: ["20 * t", "30 * t", 0], formula: *pulse}
        - {text: "MADE OF\nYAML", size: 6.4}
      amount:
        keys: [[8.5, 0], [10, 1], [17, 1], [19, 2], [21.5, 2], [23.5, 3], [26, 3], [28, 4], [30.5, 4], [32.3, 5]]
        ease: smooth
      strength: {keys: [[1.5, 0], [4.5, 1], [34, 1], [34.6, 0]], ease: ramp}
      exposure: 0.12
      stagger: 0.5
    color:
      by: "p.x + 0.8 * p.y + 0.6 * p.z"
      values: ["#2a5bff", "#18d6e8", "#b45cff", "#ff3d81", "#ffae3d"]
      range: [-4.5, 4.5]
    size: {by: seed, values: [0.011, 0.015, 0.04], at: [0, 0.995, 1]}
    opacity: {keys: [[35, 1], [36, 0]]}
    brightness: "0.75 + 0.4 * onset"

  - type: particles
    name: sparks
    count: 1500
    lifetime: [0.8, 1.8]
    emitter: {shape: sphere, radius: 0.5, speed: [4, 13], bursts: [{event: drop, count: 1500}]}
    color: [white, "#ffc46b", "#ff3d81"]
    opacity: [1, 1, 0]
    size: 0.025
    stretch: 0.05

post:
  - {type: afterglow, duration: 0.3}
  - {type: bloom, strength: 0.7, threshold: 0.25}
  - {type: vignette, strength: 0.4}
