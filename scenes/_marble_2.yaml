include: _marble_game.yaml
name: Marble run, level 2
state: playing
background: "#07222e"
horizon: "#2f7f86"

x-deck: &deck {type: box, friction: 0.9, material: {color: "#3f7f80", roughness: 0.45}}
x-rail: &rail {type: box, friction: 0.05, bounce: 0.4, material: {color: "#e8574a", roughness: 0.4}}
colliders:
  - {<<: *deck, position: [-2.5, -0.25, 3.5], size: [2, 0.5, 2]}
  - {<<: *deck, position: [-2.5, -0.25, 0], size: [1, 0.5, 5]}
  - {<<: *deck, position: [-2.25, -0.25, -3.5], size: [2.5, 0.5, 2]}
  - {<<: *deck, position: [1, -0.25, -3], size: [4, 0.5, 3]}
  - {<<: *deck, position: [4, -0.25, -3.5], size: [2, 0.5, 2]}
  - {<<: *rail, position: [0.75, 0.05, -4.6], size: [8.5, 1.1, 0.2]}
  - {<<: *rail, position: [1, 0.25, -2.9], size: [2.6, 0.4, 0.16], rotation: [0, "-70 * t", 0]}
anchors: [{name: goal, position: [4, 0, -3.6]}]
sensors: [{name: goal, shape: sphere, radius: 0.8, follow: goal, watches: marble}]
effects:
  - type: bodies
    name: crates
    draggable: false
    bodies: [{size: 0.4, mass: 0.15, friction: 0.2, position: [-2.7, 0.2, -0.5], repeat: [2, 4, 1], spacing: 0.41}]
rules:
  - {in: won, do: [{set: vars.headline, to: "{score} points"}, {set: vars.hint, to: Space plays again.}]}
  - {in: won, event: go.press, do: {scene: marble.yaml, carry: []}}
