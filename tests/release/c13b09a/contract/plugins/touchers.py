"""Effects that use each of the touching hooks."""

import numpy as np

import kinescene as k


class Drift(k.Effect):
    """Offers nothing, so it meets others as colliders."""

    start = (-0.6, 0, 0)

    def setup(self, stage):
        self.stage, self.points = stage, stage.points(1)
        self.points.write(position=self.start, velocity=(4, 0, 0))
        self.move = stage.kernel("drift.glsl")

    def step(self, tick):
        self.move(self.points)


class Pellet(Drift):
    """Flies straight for a whole step, and is then corrected."""

    start = (-0.6, 1.5, 0)

    def touchable(self):
        return k.Balls(self.points, radius=0.02, mass=1, friction=0.5, bounce=0)


class Raft(k.Effect):
    """A large triangle of free points, which shares its substeps."""

    corners = ((1, 0, -1), (2, 0, 2), (3, 0, -1))

    def setup(self, stage):
        assert stage.is_touched
        self.stage, self.points = stage, stage.points(3)
        self.points.write(position=self.corners)
        self.coast = stage.kernel("coast.glsl", writes=["position"])
        self.triangles = np.array([[0, 1, 2]])

    def step(self, tick):
        self.coast(self.points, seconds=tick.dt)

    def touchable(self):
        return k.Faces(self.points, 0.01, 1.0, triangles=self.triangles, in_substeps=True, ties=self.ties())

    def ties(self):
        return ()

    def substep_rate(self, tick, load):
        return 960

    def share_step(self, tick, substeps):
        yield
        for _ in self.stage.rounds(substeps, self.coast.on(self.points, seconds=tick.dt / substeps)):
            yield


class Strap(Raft):
    """Its first point is tied to a body, and drags it along."""

    corners = ((-2, 0.2, 0), (-2.2, 1, 0), (-1.8, 1, 0))

    class Params(k.EffectParams):
        follow: k.Follow | None = None

    def setup(self, stage):
        super().setup(stage)
        self.points.write(velocity=(0, 2, 0))

    def ties(self):
        assert self.stage.can_pull(self.params.follow)
        return [k.Tie(np.array([0]), self.params.follow, np.array([[0, 0.2, 0]]))]


class Ram(k.Effect):
    """One rigid ball, which takes its impulses itself."""

    def setup(self, stage):
        self.stage, self.points = stage, stage.points(1, k.Pieces.STATE, publish=False)
        self.kicks = stage.points(1, k.Pieces.KICKS, publish=False)
        self.own = stage.points(1)
        self.own.write(position=(-0.7, -1.5, 0), velocity=(3, 0, 0))
        self.points.write(position=(-0.7, -1.5, 0), velocity=(3, 0, 0), orientation=(0, 0, 0, 1))
        self.points.write(sharing=1, present=1)
        self.pieces = [k.Piece("sphere", np.full(3, 0.3), np.zeros((0, 3)), 0, 2.0, np.zeros((3, 3)), 0.5, 0)]
        self.move, self.foresee = stage.kernel("ram.glsl"), stage.kernel("foresee.glsl")

    def touchable(self):
        return k.Pieces(self.points, self.kicks, self.pieces, lambda name: (0, np.zeros(3)))

    def share_step(self, tick, substeps):
        yield
        for _ in range(substeps):
            yield
            self.move(self.own, kicks=self.kicks, seconds=tick.dt / substeps, mass=2.0)
            self.foresee(self.points, own=self.own, kicks=self.kicks, mass=2.0)
