effects: [{type: particles, name: sparks, count: 40, emitter: {shape: sphere, speed: 1}}]
