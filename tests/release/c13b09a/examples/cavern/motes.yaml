# Glowing dust behind the rock, born wherever the camera looks.
space: 2d
anchors: [{name: camera}]

effects:
  - type: particles
    count: 500
    lifetime: 4
    prewarm: 4
    size: "0.04 + 0.16 * pow(seed, 6)"
    color: {by: seed, values: ["#40ffd0", "#4080ff"]}
    opacity: [0, 0.7, 0]
    emitter: {follow: camera, shape: box, size: [44, 20, 0], rate: 125, velocity: [0, 0.15], spread: 0.25}
