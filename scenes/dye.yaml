name: Ink in water
hotkey: i
space: 2d
background: "#f4efe4"
camera: {height: 2.25}

effects:
  - type: smoke  # Drag the mouse through it.
    size: [4, 2.25, 1]
    resolution: 320
    edges: closed
    weight: 0.02
    fade: 0.12
    opacity: 36
    forces: [{type: drag, rate: 0.1}]
    sources:
      - &jet {shape: sphere, radius: 0.05, temperature: 0, color: "#0b3d91", position: [-1.2, 1, 0],
              velocity: "vec3(0.9 * sin(1.3 * t) + 0.5, -1.4, 0)"}
      - {<<: *jet, color: "#d4145a", position: [0.1, 1, 0], velocity: "vec3(0.9 * sin(1.7 * t + 2), -1.5, 0)"}
      - {<<: *jet, color: "#00a39a", position: [1.3, 1, 0], velocity: "vec3(0.9 * sin(1.1 * t + 4) - 0.5, -1.3, 0)"}
