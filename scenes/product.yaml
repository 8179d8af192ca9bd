name: Product shot
duration: 16
background: "#0d0b0c"
backdrop: {panorama: studio, brightness: 0.8, rotation: "20 * sin(tau * t / 16)", visible: false}
reflections: true
camera: {position: "vec3(0.9 * sin(tau * t / 16) - 0.7, 1.05, 5.6)", target: [0, 0.68, 0], fov: 25}
ground: {material: {color: "#201e24", roughness: 0.12}}
lights:
  - {type: area, position: [-2.6, 3, 1.8], target: [0, 0.5, 0], size: [1, 1.6], color: "#fff0de", intensity: 7, shadows: true}
  - {type: spot, position: [-0.6, 0.5, -0.6], target: [-0.75, 0.6, -2.6], angle: 62, softness: 1, color: "#ffe2c4", intensity: 24}

x-gold: &gold {color: "#ffd488", metallic: 1, roughness: 0.22}

colliders:
  - {type: box, name: wall, position: [0, 3, -2.7], size: [16, 6, 0.2], material: {color: "#5c5a66", roughness: 1}}
  - {type: sphere, position: [-1.58, 0.2, 0.45], radius: 0.2, material: {color: "#f2f2f2", metallic: 1, roughness: 0.03}}
  - {type: sphere, position: [-0.2, 0.12, 0.75], radius: 0.12, material: {color: "#7a0c1c", clearcoat: 1}}

effects:
  - type: model
    name: flask
    file: {image: ../content/flask.svg, depth: 0.36, bevel: 0.11}
    size: 1.25
    origin: bottom
    position: [-0.8, 0, 0]
    rotation: [0, 14, 0]
    material: {transmission: 1, thickness: 0.45, roughness: 0, attenuation_color: "#ffa848", attenuation_distance: 0.75}
  - type: bodies
    name: cap
    bodies:
      - {shape: cylinder, radius: 0.12, height: 0.1, position: [-0.8, 1.3, 0], fixed: true, color: white, material: *gold}
      - {shape: cylinder, radius: 0.19, height: 0.3, position: [-0.8, 1.48, 0], fixed: true, color: white, material: *gold}
  - type: model
    name: mark
    file: {image: ../content/mark.svg, depth: 0.1, bevel: 0.025}
    size: 1
    position: [0.95, 0.95, -0.1]
    rotation: "vec3(0, 25 * sin(tau * t / 8) - 22, 0)"
    material: *gold
  - type: model
    name: title
    file: {text: kinescene, depth: 0.22, bevel: 0.022}
    size: 1.65
    origin: bottom
    position: [0.95, 0, 0.3]
    rotation: [0, -10, 0]
    material: {color: white, roughness: 0.3, glow: 0.12}

post:
  - {type: bloom, strength: 0.25, threshold: 1.5}
  - {type: tonemap, curve: neutral}
  - {type: vignette, strength: 0.45}
