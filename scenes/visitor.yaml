name: Visitor
space: 2d
background: "#03040b"

inputs:
  - {type: depth, name: visitor, file: ../content/figure.npz, resolution: [160, 90], smoothing: 0.008}

forces:
  - {type: depth, input: visitor, strength: 5, repel: 2, affects: mist}
  - {type: curl_noise, strength: 1.4, scale: 2}
  - {type: drag, rate: 1.6}

effects:
  - type: particles
    name: mist
    count: 140000
    lifetime: [6, 9]
    emitter: {shape: box, size: [19, 11], bursts: [{count: 80000}], rate: 15000}
    color: {by: speed, values: ["#16308f", "#19c3e6", white], range: [0.3, 4]}
    opacity: [0.6, 1, 1, 1, 0]
    size: 0.03

  - type: particles
    name: embers
    count: 90000
    lifetime: [0.25, 0.8]
    emitter: {shape: silhouette, input: visitor, rate: 110000, inherit: 0.3}
    color: ["#ffe2a8", "#ff7a2f", "#c2186b"]
    opacity: [1, 0.4, 0]
    size: 0.03
    brightness: 1.6

post:
  - {type: bloom, strength: 0.7, threshold: 0.25}
