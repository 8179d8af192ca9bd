camera: {position: [0, 3, 7], target: [0, 1, 0]}
ground: {}
events: [{name: beat, time: 0.1}]
inputs: [{type: level}]
forces: [{type: gravity}, {type: drag}, {type: breeze}]
colliders: [{type: plane, bounce: 0.3}, {type: pillar, position: "vec3(t, 0, 0)"}]
effects: [{type: sampler}]
post: [{type: warm}]
