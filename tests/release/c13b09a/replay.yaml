inputs: [{type: depth, file: depth_take, fps: 30, resolution: [16, 12], smoothing: 0.1}]
