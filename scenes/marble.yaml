include: _marble_game.yaml
name: Marble run
vars: {headline: MARBLE RUN, hint: "Space starts.  W A S D roll to the light.  Crates over the edge score."}

x-deck: &deck {type: box, friction: 0.9, material: {color: "#56609c", roughness: 0.45}}
x-rail: &rail {type: box, friction: 0.05, bounce: 0.4, material: {color: "#e8d9c4", roughness: 0.4}}
colliders:
  - {<<: *deck, position: [-2.5, -0.25, 0], size: [3, 0.5, 9]}
  - {<<: *deck, position: [2, -0.25, -3.25], size: [6, 0.5, 2.5]}
  - {<<: *rail, position: [0.5, 0.05, -4.6], size: [9.4, 1.1, 0.2]}
  - {<<: *rail, position: [-4.1, -0.1, 0], size: [0.2, 0.8, 9]}
  - {<<: *rail, position: [5.1, -0.1, -3.25], size: [0.2, 0.8, 2.5]}
anchors: [{name: goal, position: [4, 0, -3.5]}]
sensors: [{name: goal, shape: sphere, radius: 0.8, follow: goal, watches: marble}]
effects:
  - type: bodies
    name: crates
    draggable: false
    bodies:
      - {size: 0.4, mass: 0.15, friction: 0.2, position: [-2.7, 0.2, 0.4], repeat: [4, 3, 1], spacing: 0.41}
      - {size: 0.4, mass: 0.15, friction: 0.2, position: [0.8, 0.2, -3], repeat: [1, 2, 2], spacing: 0.41}
rules:
  - {in: won, do: [{set: vars.headline, to: Well rolled}, {scene: _marble_2.yaml, carry: score, after: 2}]}
