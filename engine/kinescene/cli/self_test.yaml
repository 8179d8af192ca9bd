# What `kinescene doctor` plays on each backend. Between them its effects use every kind of pass.
background: "#0000ff"
camera: {position: [0, 0, 10], target: [0, 0, 0]}
forces: [{type: gravity}, {type: drag, rate: 0.2}]
colliders:
  - {type: plane, point: [0, -3, 0], bounce: 0.5}
  - {type: box, position: [0, 0, 3], material: {color: "#ff0000"}}
effects:
  - type: particles
    count: 999
    color: "#00ff00"
    size: 0.1
    blend: alpha
    emitter: {shape: sphere, radius: 0.3, position: [-3, 0.2, 0], spread: 0.3}
  - type: particles
    name: many colliders
    count: 99
    emitter: {shape: box, size: [4, 0.1, 0], position: [0, -1.8, 0]}
    colliders: [&ball {type: sphere, position: [-1, -2.5, 0]}, {<<: *ball, position: [0, -2.5, 0]}, {<<: *ball, position: [1, -2.5, 0]}]
  - {type: boids, count: 99, bounds: {min: [2, 2, -3], max: [5, 5, 0]}}
  - {type: cloth, resolution: 7, size: 1, position: [3, 0, 0], plane: xz, pins: [top]}
  - {type: bodies, bodies: [{size: 0.5, position: [3, -2.7, 0], repeat: [1, 2, 1]}]}
post: [{type: vignette, strength: 0}]
