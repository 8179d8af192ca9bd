name: Fireworks
seed: 6
background: "#02030a"
horizon: "#0c1030"
camera: {position: [0, 2, 26], target: [0, 9, 0]}

forces:
  - {type: gravity, value: [0, -4, 0]}
  - {type: drag, rate: 1.1}

effects:
  - type: particles
    count: 4000
    size: 0.1
    brightness: 3
    trail: {length: 0.6, segments: 5}
    emitters:
      - name: rockets
        share: 1
        shape: box
        size: [22, 0, 6]
        velocity: [0, 21, 0]
        spread: 5
        lifetime: [1.2, 1.6]
        bursts: [{count: 3}]
        rate: 2.2
        look: {color: "#ffd9a0", brightness: 1}
      - parent: rockets
        share: 399
        each: 400
        speed: [5.2, 6]
        inherit: 0.3
        lifetime: [1.5, 2.4]
        look:
          color: "hsv(vec3(0.045 * p.x + 0.03 * p.y + 0.6, min(0.3 + 3 * life, 0.85), 1))"
          opacity: [1, 1, 0.6, 0]

post:
  - {type: bloom, strength: 0.9, threshold: 0.2}
