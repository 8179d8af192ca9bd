name: Jelly tetrahedra
hotkey: j
camera: {position: [0, 3.6, 8], target: [0, 0.7, 0], fov: 33}
backdrop: {panorama: studio, light: 0.45, visible: false}
background: "#9fbfd2"
ground: {material: {color: "#cfdfe6", roughness: 1}}
lights:
  - {direction: [0.8, -0.75, 0.6], angle: 1, color: "#fff4e4", intensity: 1.25}
post: [{type: tonemap, curve: neutral}]

colliders:
  - {type: plane, name: floor}
  - type: sphere
    position: "vec3(2.4 * sin(0.9 * t), 0, 1.4 * sin(1.3 * t))"
    radius: 0.6
    material: {color: "#f4f1ea", metallic: 1, roughness: 0.08}

forces:
  - {type: gravity}
  - {type: field, formula: "vec3(-0.5 * p.x, 0, -p.z)"}

effects:
  - type: bodies
    bodies:
      - shape: tetrahedron
        size: 1
        position: [-1.3, 1.6, -1.3]
        repeat: [3, 7, 3]
        spacing: 1.3
        tumble: 180
        compliance: 0.012
        friction: 0.4
        color: {by: seed, values: ["#7b3fe4", "#f0326e", "#ff7a2f", "#ffc933"]}
        material: {roughness: 0.12, transmission: 0.8, ior: 1.35, glow: 0.06}
