# The gallery, in the order in which it plays: those that start quickest come first, and the heaviest last.
#
# The number is the second at which the scene's picture in references/ is taken. That is late enough to show the
# scene, and early enough that rounding has not yet taken a flock or a pile apart.
galaxy: 0.75
fireworks: 2.5
fountain: 0.75
dissolve: 1
campfire: 0.75
fox: 0.75
ribbons: 1.5
flag: 0.75
murmuration: 0.75
intro: 2
ink: 0.75
wind: 0.75
visitor: 1.5
exhibit: 0.5
reef: 0.75
flock: 0.75
drape: 0.75
net: 0.75
dye: 0.3
cubes: 0.75
marble: 0.75
jelly: 0.75
wrecking: 0.75
heap: 0.75
bridge: 0.75
ragdoll: 0.75
car: 0.75
cape: 0.05
hourglass: 0.25
cargo: 0.3
product: 0.05
lanterns: 0.05
blaze: 0.3
mill: 0.15
breaker: 0.05
