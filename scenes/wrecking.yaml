include: _studio.yaml
name: Wrecking ball
camera: {position: [-8.5, 3.6, -8.5], target: [0, 2.3, -0.3], fov: 40}

effects:
  - type: bodies
    bodies:
      - shape: box
        size: [0.8, 0.4, 0.4]
        position: [-3.9, 0.2, 0]
        repeat: [10, 11, 1]
        spacing: [0.82, 0.4, 0.4]
        stagger: 0.5
        mass: 20
        friction: 0.7
        color: {by: seed, values: ["#a8402a", "#d2693c", "#e0956a"]}
        material: {roughness: 0.9}
      - name: ball
        shape: sphere
        radius: 0.8
        position: [0, 5.5, 5.8]
        mass: 900
        color: "#39414f"
        material: {roughness: 0.35, metallic: 0.3}
    joints:
      - {type: rod, body: ball, anchor: [0, 7.8, 0.3], thickness: 0.07}
