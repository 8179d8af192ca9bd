name: Hourglass
backdrop: {panorama: ../content/night.jpg, brightness: 1.3, light: 7}
fog: 0.012
camera:
  position: "vec3(8 * sin(0.3 * sin(t / 7) + 0.2), 0.45, 8 * cos(0.3 * sin(t / 7) + 0.2))"
  target: [0, -0.28, 0]
  fov: 31
ground: {height: -1.98, material: {color: "#33406a", roughness: 0.75}}
lights:
  - {direction: [-0.8, -0.5, -0.6], color: "#ffe0b4", intensity: 1.9}
  - {direction: [1, -0.25, 0.5], color: "#7fa8ff", intensity: 1.1, shadows: false}

# It turns over every 22 seconds, after the last grains have fallen.
anchors:
  - {name: cradle, rotation: "vec3(180 * (floor(t / 22) + smoothstep(19, 22, mod(t, 22))), 0, 0)"}

forces:
  - {type: gravity}

colliders:
  - {type: mesh, file: ../content/hourglass_inside.ply, follow: cradle, friction: 0.25}

effects:
  - {type: model, name: stand, file: ../content/hourglass_stand.glb}

  - type: particles
    name: sand
    touches: [sand]
    count: 6000
    radius: 0.023
    substep_rate: 960
    mesh: cube
    size: 0.036
    color: {by: seed, values: ["#dc9422", "#f7c244", "#ffe89a"]}
    material: {roughness: 0.55, glow: 0.15}
    emitter: {shape: sphere, radius: 0.53, position: [0, 0.82, 0]}

  - {type: model, name: glass, file: ../content/hourglass.glb, follow: cradle}

post:
  - {type: bloom, strength: 0.5, threshold: 0.6}
  - {type: vignette, strength: 0.45}
