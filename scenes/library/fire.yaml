help: Flames half a metre across, with embers and a flickering light.
preview: _night.yaml
camera: {position: [0, 1.1, 4], target: [0, 0.9, 0]}
as_instance: {takes: []}
vars:
  tint: {value: "#ff6a14", help: The colour of its flames.}
  strength: {value: 1, range: [0, 2], help: 0 puts it out.}
  wind: {value: [0, 0, 0], help: "m/s."}

lights:
  - {type: point, position: [0, 0.6, 0], color: "var('tint')", intensity: "var('strength') * (1.5 + 0.5 * noise(9 * t))"}
forces:
  - {type: drag, rate: 2.5, wind: "var('wind') + vec3(-1.3 * p.x, 2.3, -1.3 * p.z)"}
  - {type: curl_noise, strength: 3, scale: 0.35, speed: 1.6}
effects:
  - type: particles
    name: flames
    count: 4000
    lifetime: [0.45, 1]
    prewarm: 0.5
    emitter: {shape: ring, radius: 0.3, thickness: 1, position: [0, 0.08, 0], rate: "2000 * var('strength')"}
    size: [0.12, 0.17, 0.11, 0.02]
    stretch: 0.05
    color: "mix(vec3(1, 0.85, 0.45), var('tint') * (1.15 - 0.6 * life), smoothstep(0, 0.4, life))"
    opacity: [0, 0.22, 0.2, 0.12, 0]
    brightness: 1.5
  - type: particles
    name: embers
    count: 150
    lifetime: [0.8, 2]
    emitter: {shape: ring, radius: 0.25, thickness: 1, position: [0, 0.3, 0], spread: 1.5, rate: "35 * var('strength')"}
    forces: [{type: curl_noise, strength: 4, scale: 0.6}]
    size: [0.022, 0.008]
    stretch: 0.02
    color: "mix(vec3(1, 0.9, 0.6), var('tint'), life)"
    brightness: 4
