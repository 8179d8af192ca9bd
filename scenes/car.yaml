name: Car on a plank bridge
hotkey: c
duration: 7
camera: {position: "vec3(-5.5 * cos(t / 2.2) - 1, 4.6, 10)", target: "vec3(-3 * cos(t / 2.2), 1.8, 0)", fov: 34}

backdrop: {panorama: daylight, light: 0.7, blur: 0.08}
reflections: true
ground: {reach: 120, material: {color: "#11688a", roughness: 0.08}}
lights:
  - {direction: [0.55, -0.75, -0.5], angle: 1.5, color: "#ffe9c8", intensity: 1.15}
post: [{type: tonemap, curve: neutral}]

forces: [{type: gravity}]
colliders:
  - {type: plane, name: floor}
  - {type: box, position: [-8.6, 0.9, -1], size: [9.8, 1.8, 6.8], material: &rock {color: {by: "p.y + 0.12 * noise(1.5 * p)", at: [0, 0.5, 0.9, 1.2, 1.8], values: ["#6e4632", "#c98f62", "#a5643f", "#dcae7e", "#b87a50"]}, roughness: 1}}
  - {type: box, position: [8.6, 0.9, -1], size: [9.8, 1.8, 6.8], material: *rock}
  - {type: box, position: [-8.6, 1.9, -1], size: [10, 0.2, 7], friction: 1, material: &turf {color: {by: "noise(1.2 * p) + 0.5 * noise(7 * p)", range: [-1, 1], values: ["#4f8a38", "#8fb852"]}, roughness: 1}}
  - {type: box, position: [8.6, 1.9, -1], size: [10, 0.2, 7], friction: 1, material: *turf}

x-hub: &hub {size: 0.2, mass: 8, color: "#2b2f38"}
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
x-strut: &strut {type: slider, to: car, axis: [0, 1, 0], limits: [-0.1, 0.14], spring: {stiffness: 4000, damping: 300}}
x-axle: &axle {type: hinge, motor: {speed: "-480 * sin(t / 2.2 + 0.25)", strength: 120}}

effects:
  - type: bodies
    bodies:
      - name: plank
        shape: box
        size: [0.54, 0.1, 2.4]
        position: [-3.3, 1.95, 0]
        repeat: [12, 1, 1]
        spacing: 0.6
        mass: 14
        friction: 1
        color: {by: seed, values: ["#8a5a34", "#b98650"]}
        material: {roughness: 0.85}
      - name: car
        shape: compound
        position: [-5.6, 2.75, 0]
        mass: 80
        color: "#d8281c"
        material: {roughness: 0.45, clearcoat: 1}
        pieces:
          - {shape: box, size: [2.1, 0.4, 1]}
          - {shape: box, size: [0.8, 0.36, 0.9], position: [0.2, 0.38, 0], color: "#5f8ea6", material: {metallic: 1, roughness: 0.05}}
          - {shape: box, size: [0.92, 0.08, 1], position: [0.2, 0.6, 0]}
          - {shape: capsule, radius: 0.08, height: 1.1, position: [1.1, -0.1, 0], rotation: [90, 0, 0], color: "#f4efe4", material: {metallic: 1, roughness: 0.05}}
      - {<<: *hub, name: hub, position: [-6.3, 2.38, -0.45], repeat: [2, 1, 2], spacing: [1.4, 1, 0.9]}
      - {<<: *wheel, name: wheel, position: [-6.3, 2.38, -0.68], repeat: [2, 1, 2], spacing: [1.4, 1, 1.36]}
      - {size: 0.36, position: [5, 2.18, -0.4], repeat: [1, 4, 3], mass: 8, color: "#f2b84b"}
    joints:
      # The far end is paid out a little, so that the bridge hangs slack.
      - {type: hinge, body: plank.0, at: [-3.6, 1.95, 0]}
      - {type: hinge, body: plank.11, at: [3.6, 1.95, 0], anchor: "vec3(3.6 - 0.05 * min(2 * t, 1), 1.95, 0)"}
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
      - {<<: *strut, body: hub.0}
      - {<<: *strut, body: hub.1}
      - {<<: *strut, body: hub.2}
      - {<<: *strut, body: hub.3}
      - {<<: *axle, body: wheel.0, to: hub.0}
      - {<<: *axle, body: wheel.1, to: hub.1}
      - {<<: *axle, body: wheel.2, to: hub.2}
      - {<<: *axle, body: wheel.3, to: hub.3}
