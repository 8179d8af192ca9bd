# Daylight and gravity, for the library's solid things when they are run by themselves.
include: ../_studio.yaml
camera: {position: [3.5, 3, 7], target: [0, 1.2, 0], fov: 38}
