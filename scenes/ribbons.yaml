name: Ribbon wall
space: 2d
background: "#05060c"

inputs:
  # For a camera, put `realsense: true, mirror: true` or `webcam: 0` in place of `file`.
  - {type: depth, name: visitor, file: ../content/figure.npz, resolution: [160, 90]}

effects:
  - {type: ribbons, input: visitor}

post:
  - {type: bloom, strength: 0.4, threshold: 0.6}
