help: Rain from 7 m up over a square of 12 m, which splashes where it lands.
preview: _night.yaml
as_instance: {takes: colliders}
vars:
  amount: {value: 1, range: [0, 2], help: 0 stops it.}
  wind: {value: [1.5, 0, 0], help: "m/s."}
  tint: "#a9c4ff"

effects:
  - type: particles
    name: drops
    count: 36000
    prewarm: 1
    color: "var('tint')"
    opacity: 0.3
    size: 0.012
    stretch: 0.03
    forces: [{type: gravity}, {type: drag, rate: 1.1, wind: "var('wind')"}]
    emitters:
      - name: drop
        shape: box
        size: [12, 0, 12]
        position: [0, 7, 0]
        velocity: "var('wind') + vec3(0, -8, 0)"
        rate: "5000 * var('amount')"
        lifetime: 1.5
        fragile: true
      - {parent: drop, trigger: collision, each: 3, shape: cone, angle: 55, speed: [0.7, 1.7], lifetime: [0.12, 0.25],
         look: {size: 0.016, stretch: 0.008, opacity: [0.8, 0]}}
