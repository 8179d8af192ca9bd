# One plugin for each way to touch. Nothing falls, so each meeting is a plain exchange of momentum.
camera: {position: [0, 2, 6], target: [0, 0, 0]}
effects:
  - type: bodies
    name: crates
    bodies:
      - {name: struck, size: 0.4, mass: 3, position: [0, 1.5, 0]}
      - {name: rammed, size: 0.4, mass: 1, position: [0, -1.5, 0]}
      - {name: dropped, shape: sphere, size: 0.3, mass: 1, position: [2, 0.3, 0], velocity: [0, -2, 0]}
      - {name: hook, size: 0.2, mass: 1, position: [-2, 0, 0]}
      - {name: wall, size: 0.4, fixed: true, bounce: 0.5, position: [0, 0, 0]}
  - {type: drift, touches: crates}
  - {type: pellet, touches: crates}
  - {type: ram, touches: crates}
  - {type: raft, touches: crates}
  - {type: strap, touches: crates, follow: crates.hook}
