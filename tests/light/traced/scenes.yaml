# Whole scenes, of balls and boxes alone, so that a path tracer can be given just the same.
x-glass: &glass {transmission: 1, thickness: 1, roughness: 0}
x-gold: &gold {color: "#ffe29b", metallic: 1, roughness: 0.2}
x-chrome: &chrome {color: "#eeeeee", metallic: 1, roughness: 0}
x-camera: &camera {position: [0, 1.8, 5], target: [0, 0.5, 0], fov: 32}
x-floor: &floor {reach: 30, material: {color: "#a0a0a0", roughness: 1}}

scenes:
  soft-shadows:
    camera: *camera
    reflections: true
    ground: *floor
    lights: [{type: area, position: [-2.5, 3.5, 1], target: [0, 0, 0], size: 1.6, intensity: 30, shadows: true}]
    colliders:
      - {type: sphere, position: [-1.2, 0.5, 0], material: {color: "#c04030", roughness: 0.4}}
      - {type: box, position: [0.3, 0.7, -0.3], size: [0.5, 1.4, 0.5], rotation: [0, 30, 0], material: {color: "#4070c0", roughness: 0.8}}
      - {type: sphere, position: [1.2, 0.3, 0.9], radius: 0.3, material: *gold}

  lamps:
    camera: *camera
    reflections: true
    ground: *floor
    lights:
      - {type: spot, position: [-2, 3, 1.5], target: [-0.6, 0, 0], angle: 24, intensity: 16, radius: 0.1, color: "#ffd9a8", shadows: true}
      - {type: spot, position: [2.5, 3, 0], target: [0.8, 0, 0], angle: 20, intensity: 14, radius: 0.1, color: "#9fc4ff", shadows: true}
      - {type: point, position: [0.1, 0.9, -1.6], intensity: 1, radius: 0.05, color: "#ff6040", shadows: true}
    colliders:
      - {type: sphere, position: [-0.8, 0.5, 0], material: {color: "#a0a0a0", roughness: 0.5}}
      - {type: box, position: [0.8, 0.4, 0], size: 0.8, rotation: [0, 25, 0], material: {color: "#a0a0a0", roughness: 0.7}}

  mirror-floor:
    camera: *camera
    reflections: true
    backdrop: {panorama: studio}
    ground: {reach: 30, material: {color: "#c8c8c8", metallic: 1, roughness: 0.05}}
    colliders:
      - {type: sphere, position: [-1.2, 0.5, 0], material: {color: "#c04030", clearcoat: 1}}
      - {type: box, position: [0.1, 0.6, -0.4], size: [0.7, 1.2, 0.7], rotation: [0, 35, 0], material: {color: "#30a080", roughness: 0.7}}
      - {type: sphere, position: [1.3, 0.45, 0.3], radius: 0.45, material: *gold}

  wall-mirror:
    camera: {position: [2.2, 1.8, 4.5], target: [0, 0.8, 0], fov: 32}
    reflections: true
    ground: *floor
    lights: [{direction: [0.8, -1, 0.05], angle: 3, intensity: 1.6}]
    colliders:
      - {type: box, position: [-0.3, 1.1, -1], size: [4.5, 2.2, 0.05], material: *chrome}
      - {type: sphere, position: [0.6, 0.45, 0.2], radius: 0.45, material: {color: "#e0a020", roughness: 0.5}}
      - {type: box, position: [-0.6, 0.5, 0.3], size: [0.6, 1, 0.6], rotation: [0, 20, 0], material: {color: "#4070c0", roughness: 0.8}}

  glass-ball:
    camera: {position: [0, 0.9, 4], target: [0, 0.7, 0], fov: 30}
    reflections: true
    ground: *floor
    lights: [{direction: [0.6, -1, -0.7], angle: 4, intensity: 1.3}]
    colliders:
      - {type: sphere, position: [0, 0.7, 0.8], radius: 0.7, material: *glass}
      - {type: box, position: [-2.5, 1.5, -2], size: [5, 3, 0.1], material: {color: "#d06030", roughness: 1}}
      - {type: box, position: [2.5, 1.5, -2], size: [5, 3, 0.1], material: {color: "#3080c0", roughness: 1}}

  glassware:
    camera: *camera
    reflections: true
    backdrop: {panorama: studio, brightness: 0.5}
    ground: *floor
    lights: [{type: area, position: [-2.5, 4, -1], target: [0, 0, 0], size: 1.2, intensity: 22, shadows: true}]
    colliders:
      - {type: sphere, position: [-1.3, 0.55, 0.3], radius: 0.55, material: {<<: *glass, attenuation_color: "#70c0e0"}}
      - {type: box, position: [0.1, 0.6, 0.6], size: [1, 1.2, 0.15], rotation: [0, 15, 0], material: {<<: *glass, thickness: 0.15, attenuation_color: "#e0a040", attenuation_distance: 0.2}}
      - {type: sphere, position: [0.4, 0.4, -1], radius: 0.4, material: {color: "#c04030", roughness: 0.5}}
      - {type: sphere, position: [1.4, 0.5, 0.2], material: *chrome}
