name: Ragdoll on the stairs
duration: 8
camera: {follow: doll.hips, position: [3.6, 1.3, 4], target: [0, -0.1, 0], fov: 36}
background: "#1b2438"
horizon: "#2a3550"
ground: {material: {color: "#80808a", roughness: 0.9}}
lights:
  - {type: spot, position: [7.5, 7.5, -2], target: [2.6, 1.4, 0], angle: 31, softness: 0.7, radius: 0.35, color: "#ffe6c4", intensity: 110, shadows: true}
  - {direction: [-0.2, -0.3, -1], color: "#8fb4ff", intensity: 0.3, shadows: false}
  - {type: ambient, color: "#8fa3d8", intensity: 0.3}
post: [{type: tonemap, exposure: 0.8}]

forces: [{type: gravity}]
colliders: [{type: plane, name: floor}]

x-limb: &limb {shape: capsule, repeat: [1, 1, 2], friction: 0.25, color: "#e3b071", material: &wood {roughness: 0.6, clearcoat: 1, clearcoat_roughness: 0.12}}
x-trunk: &trunk {shape: capsule, rotation: [90, 0, 0], friction: 0.25, material: *wood}
x-stiff: &stiff {spring: {stiffness: 1.5, damping: 0.25}}

effects:
  - type: bodies
    name: doll
    bodies:
      - name: stairs
        shape: compound
        fixed: true
        friction: 0.4
        color: "#27496d"
        material: {roughness: 0.7}
        pieces:
          - {shape: box, size: [2, 3.6, 3], position: [-1, 1.8, 0]}
          - {shape: box, size: [0.36, 3.3, 3], position: [0.18, 1.65, 0], color: "#295577"}
          - {shape: box, size: [0.36, 3, 3], position: [0.54, 1.5, 0], color: "#2b6181"}
          - {shape: box, size: [0.36, 2.7, 3], position: [0.9, 1.35, 0], color: "#2e6d8b"}
          - {shape: box, size: [0.36, 2.4, 3], position: [1.26, 1.2, 0], color: "#307995"}
          - {shape: box, size: [0.36, 2.1, 3], position: [1.62, 1.05, 0], color: "#33869e"}
          - {shape: box, size: [0.36, 1.8, 3], position: [1.98, 0.9, 0], color: "#3692a8"}
          - {shape: box, size: [0.36, 1.5, 3], position: [2.34, 0.75, 0], color: "#3a9eb1"}
          - {shape: box, size: [0.36, 1.2, 3], position: [2.7, 0.6, 0], color: "#3daaba"}
          - {shape: box, size: [0.36, 0.9, 3], position: [3.06, 0.45, 0], color: "#4db7c2"}
          - {shape: box, size: [0.36, 0.6, 3], position: [3.42, 0.3, 0], color: "#69c4c8"}
          - {shape: box, size: [0.36, 0.3, 3], position: [3.78, 0.15, 0], color: "#8bd1cd"}
      # It faces +x, and has been shoved in the back.
      - {name: head, shape: sphere, radius: 0.12, position: [-0.1, 5.3, 0], velocity: [3, 0, 0], mass: 5, color: "#e3b071", material: *wood}
      - {<<: *trunk, name: chest, radius: 0.14, height: 0.42, position: [-0.1, 5.03, 0], velocity: [3, 0, 0.4], mass: 16, color: "#e8452c"}
      - {<<: *trunk, name: belly, radius: 0.115, height: 0.3, position: [-0.1, 4.82, 0], velocity: [2, 0, 0], mass: 9, color: "#e8452c"}
      - {<<: *trunk, name: hips, radius: 0.12, height: 0.36, position: [-0.1, 4.62, 0], velocity: [1.5, 0, 0], mass: 11, color: "#f6e7c8"}
      - {<<: *limb, name: arm, radius: 0.055, height: 0.36, position: [-0.1, 4.94, -0.27], spacing: 0.54, mass: 2.5, color: "#e8452c"}
      - {<<: *limb, name: forearm, radius: 0.047, height: 0.4, position: [-0.1, 4.63, -0.27], spacing: 0.54, mass: 2}
      - {<<: *limb, name: thigh, radius: 0.075, height: 0.52, position: [-0.1, 4.32, -0.1], spacing: 0.2, mass: 7, color: "#f6e7c8"}
      - <<: *limb
        name: shin
        shape: compound
        position: [-0.1, 3.9, -0.1]
        spacing: 0.2
        mass: 4.5
        pieces:
          - {shape: capsule, radius: 0.058, height: 0.5}
          - {shape: capsule, radius: 0.05, height: 0.25, position: [0.06, -0.24, 0], rotation: 90, color: "#39414f"}
    joints:
      - {type: ball, body: head, to: chest, at: [-0.1, 5.18, 0], axis: [0, 1, 0], cone: 35, <<: *stiff}
      - {type: hinge, body: chest, to: belly, limits: [-35, 15], <<: *stiff}
      - {type: hinge, body: belly, to: hips, limits: [-35, 15], <<: *stiff}
      - {type: ball, body: arm.0, to: chest, at: [-0.1, 5.07, -0.27], axis: [0, -1, 0], cone: 150, spring: {damping: 0.1}}
      - {type: ball, body: arm.1, to: chest, at: [-0.1, 5.07, 0.27], axis: [0, -1, 0], cone: 150, spring: {damping: 0.1}}
      - {type: hinge, body: forearm.0, to: arm.0, at: [-0.1, 4.8, -0.27], limits: [0, 140], <<: *stiff}
      - {type: hinge, body: forearm.1, to: arm.1, at: [-0.1, 4.8, 0.27], limits: [0, 140], <<: *stiff}
      - {type: ball, body: thigh.0, to: hips, at: [-0.1, 4.53, -0.1], axis: [0, -1, 0], cone: 75, <<: *stiff}
      - {type: ball, body: thigh.1, to: hips, at: [-0.1, 4.53, 0.1], axis: [0, -1, 0], cone: 75, <<: *stiff}
      - {type: hinge, body: shin.0, to: thigh.0, at: [-0.1, 4.11, -0.1], limits: [-140, 0], <<: *stiff}
      - {type: hinge, body: shin.1, to: thigh.1, at: [-0.1, 4.11, 0.1], limits: [-140, 0], <<: *stiff}
