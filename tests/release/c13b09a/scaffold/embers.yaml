# yaml-language-server: $schema=kinescene.schema.json
# Play it with: kinescene run embers.yaml --plugins plugins
version: 1
name: Embers
background: "#0a0506"
camera: {position: [0, 2, 6], target: [0, 1.8, 0]}

forces:
  - {type: curl_noise, strength: 1.6, scale: 1.2}
  - {type: drag, rate: 1.2}
  - {type: mouse}

effects:
  - {type: embers, count: 40000, lift: "1.6 + 0.4 * sin(t)"}

post:
  - {type: bloom}
