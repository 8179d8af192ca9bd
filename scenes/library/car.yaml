help: A sprung car, 2.2 m long, that faces +x. It needs the outer scene's gravity and ground.
preview: _day.yaml
camera: {position: [3, 2, 4.5], target: [0.3, 0.5, 0]}
vars:
  tint: "#e8452c"
  speed: {value: 0, range: [-15, 15], help: "What its wheels are driven at, m/s. 0 brakes."}
  steer: {value: 0, range: [-1, 1], help: "It skids round to its right, as a tank does."}

x-wheel: &wheel
  shape: compound
  rotation: [90, 0, 0]
  mass: 8
  friction: 1.2
  color: "#f4efe4"
  pieces:
    - {shape: cylinder, radius: 0.34, height: 0.24, color: "#23262d", material: {roughness: 0.9}}
    - {shape: box, size: [0.4, 0.28, 0.09]}
    - {shape: box, size: [0.09, 0.28, 0.4]}
x-strut: &strut {type: slider, to: hull, axis: [0, 1, 0], limits: [-0.1, 0.14], spring: {stiffness: 4000, damping: 300}}
x-left: &left {type: hinge, motor: {speed: "-degrees((var('speed') + 3 * var('steer')) / 0.34)", strength: 120}}
x-right: &right {type: hinge, motor: {speed: "-degrees((var('speed') - 3 * var('steer')) / 0.34)", strength: 120}}
effects:
  - type: bodies
    name: car
    bodies:
      - name: hull
        shape: compound
        position: [0, 0.71, 0]
        mass: 80
        color: "var('tint')"
        material: {roughness: 0.3}
        pieces:
          - {shape: box, size: [2.1, 0.4, 1]}
          - {shape: box, size: [0.8, 0.36, 0.9], position: [-0.2, 0.38, 0], color: "#bfe3f2"}
          - {shape: box, size: [0.92, 0.08, 1], position: [-0.2, 0.6, 0]}
          - {shape: capsule, radius: 0.08, height: 1.1, position: [1.1, -0.1, 0], rotation: [90, 0, 0], color: "#f4efe4"}
      - {name: hub, size: 0.2, mass: 8, color: "#2b2f38", position: [-0.7, 0.34, -0.45], repeat: [2, 1, 2], spacing: [1.4, 1, 0.9]}
      - {<<: *wheel, name: wheel, position: [-0.7, 0.34, -0.68], repeat: [2, 1, 2], spacing: [1.4, 1, 1.36]}
    joints:
      - {<<: *strut, body: hub.0}
      - {<<: *strut, body: hub.1}
      - {<<: *strut, body: hub.2}
      - {<<: *strut, body: hub.3}
      - {<<: *left, body: wheel.0, to: hub.0}
      - {<<: *left, body: wheel.1, to: hub.1}
      - {<<: *right, body: wheel.2, to: hub.2}
      - {<<: *right, body: wheel.3, to: hub.3}
