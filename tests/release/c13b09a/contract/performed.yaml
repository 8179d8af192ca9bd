space: 2d
events: [{name: hit}]
inputs: [{type: dice}]
forces: [{type: gravity}, {type: field, formula: "vec3(input('dice') + mouse_screen.x, 0, 0)"}]
colliders: [{type: plane}]
effects:
  - type: particles
    name: sparks
    count: 300
    emitter: {rate: 60, spread: 1, bursts: [{event: hit, count: 5}, {event: six, count: 3}]}
  - {type: bodies, name: crates, bodies: [{name: crate, pool: 2}]}
