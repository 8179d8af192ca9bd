camera: {position: [0, 2, 6], target: [0, 0.5, 0]}
ground: {}
events: [{name: beat, time: 0.1, every: 0.1}]
anchors: [{name: hand, position: "vec3(t, 1, 0)", rotation: [0, "90 * t", 20]}]
effects: [{type: cloud, follow: hand}]
post: [{type: mist}]
