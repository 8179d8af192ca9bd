# yaml-language-server: $schema=kinescene.schema.json
version: 1
name: Sparks
background: "#05060a"
camera: {position: [0, 2, 7], target: [0, 1.5, 0]}

forces:
  - {type: gravity, value: [0, -9.8, 0]}
  - {type: drag, rate: 0.3}
  - {type: mouse}

colliders:
  - {type: plane, bounce: 0.5, friction: 0.2}

effects:
  - type: particles
    name: sparks
    count: 60000
    lifetime: [2, 3]
    emitter: {shape: cone, angle: 12, radius: 0.05, speed: [6, 8.5], rate: 20000, position: "vec3(sin(t), 0.1, 0)"}
    color: [white, gold, orangered]
    opacity: [1, 1, 0]
    size: 0.025

post:
  - {type: bloom}
