name: Crates in a net
duration: 12
camera:
  position: "vec3(7 * sin(0.35 * sin(0.3 * t) + 0.1), 2.7, 7 * cos(0.35 * sin(0.3 * t) + 0.1))"
  target: [0, 1.4, 0]
  fov: 36
backdrop: {panorama: sunset, light: 0.8, rotation: 55, blur: 0.08}
ground: {reach: 60, material: {color: "#8d9296", roughness: 0.35}, grid: 1}
lights:
  - {direction: [0.9, -0.42, -0.25], angle: 1.5, color: "#ffd2a0", intensity: 1.7}
  - {direction: [-0.3, -0.4, -1], color: "#c9c4ff", intensity: 0.3, shadows: false}
post: [{type: ambient_occlusion, radius: 0.3, strength: 0.6}, {type: tonemap, curve: neutral}]

forces: [{type: gravity}]
colliders: [{type: plane, name: floor}]

effects:
  - type: bodies
    name: crates
    colliders:
      - &post {type: capsule, position: [-1.45, 0, -1.45], to: [-1.45, 2.05, -1.45], radius: 0.06, material: {color: "#c9ccd2", metallic: 1, roughness: 0.25}}
      - {<<: *post, position: [1.45, 0, -1.45], to: [1.45, 2.05, -1.45]}
      - {<<: *post, position: [-1.45, 0, 1.45], to: [-1.45, 2.05, 1.45]}
      - {<<: *post, position: [1.45, 0, 1.45], to: [1.45, 2.05, 1.45]}
    bodies:
      - size: 0.4
        mass: 0.6
        position: [-0.56, 2.4, -0.56]
        repeat: [3, 3, 3]
        spacing: 0.56
        tumble: 30
        color: {by: seed, values: ["#b5532a", "#e39a4c", "#f3d08a", "#2f8f9d"]}

  - type: cloth
    name: net
    touches: [crates]
    resolution: 25
    size: 3.6
    plane: xz
    position: [0, 2, 0]
    density: 0.5
    style: net
    color: "#4a3320"
    pins:
      - {at: top-left, offset: [0.4, 0, 0.4]}
      - {at: top-right, offset: [-0.4, 0, 0.4]}
      - {at: bottom-left, offset: [0.4, 0, -0.4], until: 7}
      - {at: bottom-right, offset: [-0.4, 0, -0.4], until: 7}
