name: Dissolve
space: 2d
duration: 16
background: "#0b0a14"
camera: {height: 7, target: [0.6, 0.15]}

effects:
  - type: particles
    count: 250000
    color: source
    blend: alpha
    sort: false
    softness: 0
    size: "mix(0.034, 0.026, min(speed, 1))"
    emitter: {shape: image, image: ../content/landscape.jpg, size: 8, position: [-1.2, 0]}
    forces:
      # A ragged front crosses the picture, and the wind takes all that lies behind it.
      - type: velocity
        formula: >-
          smoothstep(0, 0.9, p.x - 0.35 * p.y + 0.8 * t - 1.8 + 0.6 * noise(1.3 * p) + 0.25 * noise(5 * p) - 0.7 * seed * seed)
          * (vec3(1.3, 0.2, 0) * (0.4 + 0.7 * fract(17 * seed))
             + vec3(noise(1.4 * p + vec3(0, 0, 0.5 * t)), 1.4 * noise(1.1 * p + vec3(9, 9, 0.5 * t)), 0))

  - type: text
    text: Nothing stays
    screen: true
    size: 0.06
    position: {keys: [[11, [0.3, 0.47]], [15, [0.3, 0.5]]], ease: cubic_out}
    opacity: {keys: [[11, 0], [13, 1], [15, 1], [16, 0]]}
    color: "#ffd9b0"

post:
  - {type: bloom, strength: 0.3, threshold: 0.3}
