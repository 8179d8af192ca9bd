# What happens in front of the rock. The game says where, and gives each blast its mine's colour.
space: 2d
events: [{name: blast}, {name: strike}]
anchors: [{name: ship}]

forces:
  - {type: gravity, value: [0, -7], affects: [sparks, debris]}

effects:
  - type: bodies
    name: debris
    draggable: false
    impact: 2.5
    substep_rate: 720
    bodies:
      - name: shard
        shape: polygon
        points: [[-0.13, -0.09], [0.17, -0.05], [-0.02, 0.14]]
        pool: 48
        bounce: 0.45
        color: {by: speed, values: ["#6a5470", "#ff9a50", "#fff0c8"], range: [0, 7]}
        material: {lit: false}

  - type: particles
    name: engine
    count: 3000
    lifetime: [0.3, 0.9]
    size: [0.16, 0.12, 0.05]
    color: ["#c8f0ff", "#3c8cff", "#7a3cff", "#ff3c8c"]
    opacity: [0.5, 0.35, 0]
    forces: [{type: drag, rate: 2.5}, {type: curl_noise, strength: 9, scale: 0.7}]
    emitter:
      {follow: ship, position: [0, -0.3], shape: cone, direction: [0, -1], angle: 9, radius: 0.06,
       speed: [4, 8], inherit: 0.6, rate: 0}

  - type: particles
    name: fire
    count: 3000
    lifetime: [0.25, 0.9]
    size: [0.3, 0.5, 0.6]
    opacity: [0.9, 0.3, 0.08, 0]
    color: white
    forces: [{type: drag, rate: 5}, {type: curl_noise, strength: 12, scale: 0.8}]
    emitter: {spread: 7, bursts: [{event: blast, count: 260}]}

  - type: particles
    name: sparks
    count: 8000
    lifetime: [0.5, 2.2]
    size: 0.045
    stretch: 0.025
    brightness: 2.5
    color: [white, "#ffd890", "#ff8040"]
    opacity: [1, 1, 0]
    forces: [{type: drag, rate: 0.9}]
    emitters:
      - {share: 3, spread: 12, bursts: [{event: blast, count: 700}]}
      - {shape: cone, angle: 70, speed: [1, 5], lifetime: [0.2, 0.7], bursts: [{event: strike, count: 24}]}

post:
  - {type: bloom, strength: 0.8, threshold: 0.25}
