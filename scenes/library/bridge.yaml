help: A slack bridge of planks and ropes, 6 m along x, with its ends 1 m up.
preview: _day.yaml
camera: {position: [3, 3.2, 8], target: [0, 0.9, 0]}
vars:
  tint: {value: "#a9743f", help: The colour of its wood.}
  slack: {value: 0.06, range: [0, 0.4], help: "How far its far end is paid out, metres."}

x-post: &post {shape: cylinder, radius: 0.08, height: 2.1, fixed: true, color: "0.6 * var('tint')"}
x-rope: &rope {type: rod, limits: [0, 2.75], thickness: 0.035}
effects:
  - type: bodies
    name: deck
    bodies:
      - name: plank
        shape: box
        size: [0.44, 0.08, 1.8]
        position: [-2.75, 1, 0]
        repeat: [12, 1, 1]
        spacing: 0.5
        mass: 10
        friction: 1
        color: "var('tint') * (0.8 + 0.35 * seed)"
        material: {roughness: 0.85}
      - {<<: *post, position: [-3.1, 1.05, -1], repeat: [2, 1, 2], spacing: [6.2, 1, 2]}
    joints:
      - {type: hinge, body: plank.0, at: [-3, 1, 0]}
      - {type: hinge, body: plank.11, at: [3, 1, 0], anchor: "vec3(3 - var('slack') * min(2 * t, 1), 1, 0)"}
      - {type: hinge, body: plank.0, to: plank.1}
      - {type: hinge, body: plank.1, to: plank.2}
      - {type: hinge, body: plank.2, to: plank.3}
      - {type: hinge, body: plank.3, to: plank.4}
      - {type: hinge, body: plank.4, to: plank.5}
      - {type: hinge, body: plank.5, to: plank.6}
      - {type: hinge, body: plank.6, to: plank.7}
      - {type: hinge, body: plank.7, to: plank.8}
      - {type: hinge, body: plank.8, to: plank.9}
      - {type: hinge, body: plank.9, to: plank.10}
      - {type: hinge, body: plank.10, to: plank.11}
      - {<<: *rope, body: plank.4, at: [-0.75, 1, -0.85], anchor: [-3.1, 2, -1]}
      - {<<: *rope, body: plank.4, at: [-0.75, 1, 0.85], anchor: [-3.1, 2, 1]}
      - {<<: *rope, body: plank.7, at: [0.75, 1, -0.85], anchor: [3.1, 2, -1]}
      - {<<: *rope, body: plank.7, at: [0.75, 1, 0.85], anchor: [3.1, 2, 1]}
