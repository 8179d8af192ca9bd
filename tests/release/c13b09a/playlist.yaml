playlist:
  - intro
  - {scene: scaffold/sparks.yaml, duration: "2:00", transition: wipe, transition_time: 2}
  - {scene: ribbons, duration: 45, transition: cut}
loop: false
