# It dreams while the room is empty, and wakes for a visitor. Give `cam` a live source in place of the recording.
name: Exhibit that wakes
space: 2d
background: "mix(vec3(0.01, 0.02, 0.06), vec3(0.07, 0.02, 0.05), var('awake'))"

inputs:
  - {type: depth, name: cam, file: ../content/visit.npz, resolution: [160, 90], smoothing: 0.008}
vars:
  awake: {value: "state('active')", lag: 0.4}
  visits: 0
states: [idle, active]
rules:
  - {in: idle, when: "sensor('cam').count > 0", for: 0.2, do: {state: active}}
  - {in: active, when: "sensor('cam').count == 0", for: 1, do: {state: idle}}
  - event: state.active
    do: [{set: vars.visits, to: "var('visits') + 1"}, {fire: greeting, position: "sensor('cam').center"}]

forces: [{type: curl_noise, strength: "0.8 + 2 * var('awake')", scale: 2}, {type: drag, rate: 1.6}]
effects:
  - type: particles
    name: words
    count: 60000
    lifetime: [3, 5]
    prewarm: 3
    emitter: {shape: distance_map, text: "come\ncloser", size: 9, rate: 15000}
    color: "mix(vec3(0.2, 0.55, 1), vec3(1, 0.45, 0.55), var('awake')) + 0.1 * speed"
    opacity: [0, 1, 1, 0]
    size: 0.035
    forces:
      - {type: distance_map, text: "come\ncloser", size: 9, strength: "14 * (1 - var('awake'))", damping: "1.5 * (1 - var('awake'))"}
      - {type: depth, input: cam, strength: 7, repel: 3}
  - type: particles
    name: aura
    count: 60000
    lifetime: [0.3, 1.1]
    emitters:
      - {shape: silhouette, input: cam, rate: "60000 * var('awake')", inherit: 0.3, share: 9}
      - {shape: ring, radius: 0.3, speed: [9, 10], bursts: [{event: greeting, count: 5000}]}
    color: ["#fff3c4", "#ffb13b", "#e0356b"]
    opacity: [1, 0.5, 0]
    size: 0.03
    brightness: 1.6
  - {type: text, screen: true, text: "Visits: {visits}", size: 0.03, position: [0.5, 0.05], opacity: 0.6}
post: [{type: bloom, strength: 0.7, threshold: 0.25}]
