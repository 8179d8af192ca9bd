name: Bridge under load
hotkey: b
space: 2d
background: "#101828"
camera: {height: 8.5, target: [0, 0.9]}
lights:
  - {direction: [0.4, -0.6, -1], intensity: 0.9}
  - {type: ambient, intensity: 0.35}

forces:
  - {type: gravity}
  - {type: drag, rate: 0.3}

colliders:
  - {type: box, position: [-7.6, -2.9], size: [5, 6], material: &bank {color: "#2c3a52", lit: false}}
  - {type: box, position: [7.6, -2.9], size: [5, 6], material: *bank}
  - {type: plane, point: [0, -3], material: {color: "#17456b", lit: false}}

effects:
  - type: bodies
    strain: 0.06  # Red is stretched, and blue is squeezed.
    bodies:
      - shape: links
        radius: 0.07
        mass: 400
        compliance: 0.00006
        points: [[-5, 0], [-3.33, 0], [-1.67, 0], [0, 0], [1.67, 0], [3.33, 0], [5, 0],
                 [-4.17, -1], [-2.5, -1.3], [-0.83, -1.45], [0.83, -1.45], [2.5, -1.3], [4.17, -1]]
        links: [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 6],
                [7, 8], [8, 9], [9, 10], [10, 11], [11, 12],
                [0, 7], [7, 1], [1, 8], [8, 2], [2, 9], [9, 3], [3, 10], [10, 4], [4, 11], [11, 5], [5, 12], [12, 6]]
        solid: [0, 1, 2, 3, 4, 5]  # The deck.
        pins: [0, 6]
        color: "#cfd8e6"
      - {shape: box, size: [0.7, 0.5], position: [-1.6, 1], repeat: [5, 4], spacing: [0.8, 1.6], stagger: 0.3, tumble: 12, mass: 22}
      - {shape: circle, radius: 0.35, position: [-3.4, 9], repeat: [4, 1], spacing: 2.2, mass: 30, color: "#f6e7c8"}
      - shape: polygon
        points: [[-0.5, -0.3], [0.5, -0.3], [0.6, 0.2], [0, 0.6], [-0.6, 0.2]]
        position: [-0.6, 12]
        repeat: [2, 1]
        spacing: 1.6
        mass: 45
        color: "#9d7bff"
