help: A striped flag on a pole 3 m high, in its own gusting wind.
preview: _day.yaml
camera: {position: [2, 2.2, 6.5], target: [0.6, 1.8, 0]}
as_instance: {takes: colliders}
vars:
  tint: "#d8283c"
  stripe: "#f6f1e6"
  wind: {value: [6, 0, 0], help: "m/s."}

forces: [{type: gravity}]
x-pole: &pole {affects: [], material: {color: "#d9dde3", roughness: 0.3}}
colliders:
  - {<<: *pole, type: capsule, position: [0, 0, 0], to: [0, 3.05, 0], radius: 0.025}
  - {<<: *pole, type: sphere, position: [0, 3.1, 0], radius: 0.06, material: {color: "#f2b84b", roughness: 0.3}}
effects:
  - type: cloth
    name: cloth
    size: [1.5, 1]
    resolution: [36, 24]
    position: [0.78, 2.5, 0]
    pins: [left]
    prewarm: 1
    density: 0.15
    wind: "var('wind') + 0.3 * length(var('wind')) * vec3(noise(t), 0.5 * noise(t + 9), noise(vec2(1.5 * p.x - 3 * t, p.y)))"
    color: "mix(var('tint'), var('stripe'), 1 - smoothstep(0.15, 0.17, abs(p.y - 2.5 + 0.08 * p.x)))"
