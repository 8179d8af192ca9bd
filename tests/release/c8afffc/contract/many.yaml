include: few.yaml
forces:
  - {type: breeze, strength: 0.5}
  - {type: breeze, strength: "-t"}
  - {type: breeze, swirl: [0, 1, 0]}
  - {type: breeze, strength: -0.3}
  - {type: attractor, position: [0, 4, 0]}
  - {type: curl_noise}
  - {type: distance_map, text: K, strength: 1, damping: 0}
colliders:
  - {type: sphere, position: [-1, 0, 1], visible: true}
  - {type: pillar, position: [-1, 0, -1], friction: 0.1}
  - {type: box, position: [1, 0.5, 1], size: 0.6, rotation: [0, "90 * t", 0], visible: true}
