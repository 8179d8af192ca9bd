include: _studio.yaml
name: 400 cubes
camera: {position: "vec3(14.5 * sin(0.5 + t / 20), 7.5, 14.5 * cos(0.5 + t / 20))", target: [0, 0.6, 0], fov: 38}

effects:
  - type: bodies
    bodies:
      - shape: cube
        size: 0.5
        position: [-1.3, 1, -1.3]
        repeat: [4, 25, 4]
        spacing: 0.88
        tumble: 180
        friction: 0.8
        color: {by: seed, values: ["#27496d", "#3fb6c4", "#f6e7c8", "#f2a541", "#e8452c"]}
        material: {roughness: 0.45}
