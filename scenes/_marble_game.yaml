# What both levels of the marble game share. Each adds its own course, crates and `goal`.
background: "#141a3c"
horizon: "#8a4f74"
camera: {position: [2.5, 7, 11], target: [0, -0.2, -0.2], fov: 40}
lights:
  - {direction: [0.6, -1, -0.35], color: "#ffe2bd", intensity: 0.85}
  - {type: ambient, color: "#8f9be0", intensity: 0.4}
  - {type: point, follow: {target: marble.ball, turn: false}, position: [0, 0.7, 0], color: "#ff8a3c", intensity: 0.9}
post: [{type: bloom, strength: 0.7}, {type: vignette}]

vars:
  score: 0
  clock: {value: "state('playing')", sum: true}
  power: {value: 9, range: [2, 20], help: "How hard the keys push, m/s²."}
  headline: ""
  hint: ""
states: [title, playing, won]

inputs:
  - {type: control, name: across, negative: a, positive: d, gamepad: left_x}
  - {type: control, name: along, negative: s, positive: w, gamepad: left_y}
  - {type: control, name: go, positive: space, gamepad: a}
forces:
  - {type: gravity}
  - {type: field, affects: marble, formula: "state('playing') * var('power') * vec3(input('across'), 0, -input('along'))"}
  - {type: drag, affects: marble, rate: "0.5 + 8 * state('won')"}
sensors:
  - {name: abyss, shape: plane, point: [0, -3, 0], watches: [marble, crates]}

effects:
  - type: bodies
    name: marble
    touches: crates
    draggable: false
    bodies:
      - {name: ball, shape: sphere, radius: 0.32, mass: 6, bounce: 0.3, position: [-2.5, 0.32, 3.6], color: "#ff5a14",
         material: {roughness: 0.15, glow: 0.8}}
  - type: particles
    name: sparkles
    count: 5000
    lifetime: [0.8, 1.8]
    size: [0.09, 0.05, 0]
    color: [white, "#5ff2d0", "#2a7fff"]
    brightness: 2.5
    emitters:
      - {follow: goal, shape: ring, radius: 0.7, rate: 350, velocity: [0, 7, 0], spread: 0.4}
      - {spread: 9, velocity: [0, 7, 0], share: 4, bursts: [{event: state.won, count: 3000}], follow: goal}
    forces: [{type: drag, rate: 2.5}]
  - {type: text, name: score, screen: true, text: "{score} points   {clock:.1f} s", size: 0.045, position: [0.97, 0.94], align: right}
  - {type: text, name: headline, screen: true, text: "{headline}", size: 0.11, position: [0.5, 0.88], color: "#ffe2a8"}
  - {type: text, name: hint, screen: true, text: "{hint}", size: 0.04, position: [0.5, 0.05]}

rules:
  - {in: title, event: go.press, do: {state: playing}}
  - {in: playing, do: [{set: vars.headline, to: ""}, {set: vars.hint, to: ""}]}
  - event: marble.collision
    do: {sound: ../content/knock.wav, volume: "min(event('marble.collision').speed / 5, 1)", position: "event('marble.collision').position"}
  - event: abyss.enter
    where: {effect: crates}
    do: [{set: vars.score, to: "var('score') + 10"}, {sound: ../content/point.wav, volume: 0.4}]
  - event: abyss.enter
    where: {effect: marble}
    do: [{sound: ../content/fall.wav}, {call: marble.place, body: ball, position: [-2.5, 1, 3.6], velocity: [0, 0, 0], spin: 0}]
  - in: playing
    event: goal.enter
    do:
      - {state: won}
      - {set: vars.score, to: "var('score') + max(300 - 10 * floor(var('clock')), 50)"}
      - {sound: ../content/fanfare.wav}
