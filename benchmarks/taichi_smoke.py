"""The solver of shaders/smoke in Taichi, for a cube of open air with no sources or walls. Axes run z, y, x."""

import numpy as np
import taichi as ti

AXES = [ti.Vector(row) for row in np.eye(3, dtype=int)[::-1].tolist()]  # Along x, y and z.
CORNERS = [ti.Vector(corner) for corner in np.ndindex(2, 2, 2)]


def field_of(cells, *names):
    columns = np.column_stack([cells.read(name) for name in names])
    field = ti.Vector.field(columns.shape[1], ti.f32, cells.shape[::-1])
    field.from_numpy(columns.reshape(*cells.shape[::-1], -1))
    return field


@ti.func
def at(field: ti.template(), cell):
    return field[ti.math.clamp(cell, 0, field.shape[0] - 1)]


@ti.func
def sampled(field: ti.template(), place):
    """The value between the cells, and the least and the most of them."""
    low = ti.floor(place, ti.i32)
    share, least = place - low, at(field, low)
    total, most = least * 0, least
    for corner in ti.static(CORNERS):
        value, weights = at(field, low + corner), ti.select(corner, share, 1 - share)
        total += value * (weights[0] * weights[1] * weights[2])
        least, most = ti.min(least, value), ti.max(most, value)
    return total, least, most


@ti.data_oriented
class Level:
    def __init__(self, cells):
        self.side, self.weights, self.diagonal = (
            cells.shape[0],
            field_of(cells, "weights"),
            field_of(cells, "diagonal"),
        )
        self.pressure, self.spare, self.source = (ti.field(ti.f32, cells.shape) for _ in range(3))

    @ti.func
    def residual(self, pressure: ti.template(), c):
        total = self.source[c] - self.diagonal[c][0] * pressure[c]
        for k in ti.static(range(3)):
            after = (c + AXES[k]) & (self.side - 1)
            total += self.weights[c][k] * at(pressure, c - AXES[k]) + self.weights[after][k] * pressure[after]
        return total

    @ti.kernel
    def sweep(self, old: ti.template(), new: ti.template(), relaxation: ti.f32):
        for c in ti.grouped(old):
            new[c] = old[c] + relaxation * self.residual(old, c) / self.diagonal[c][0]

    @ti.kernel
    def restrict(self, finer: ti.template()):
        """Three sweeps have left the finer level's pressure in its spare."""
        for c in ti.grouped(self.source):
            total = 0.0
            for corner in ti.static(CORNERS):
                total += finer.residual(finer.spare, 2 * c + corner)
            self.pressure[c], self.source[c] = 0, total

    @ti.kernel
    def prolong(self, coarser: ti.template()):
        for c in ti.grouped(self.spare):
            own = coarser[c >> 1]
            total = own
            for k in ti.static(range(3)):
                beside = (c >> 1) + AXES[k] * (2 * (c[2 - k] & 1) - 1)
                total += 0.25 * ti.select(
                    0 <= beside[2 - k] < self.side // 2, at(coarser, beside) - own, -2 * own
                )
            self.spare[c] += 1.04 * total


@ti.data_oriented
class TaichiSmoke:
    def __init__(self, effect, vorticity, dt):
        air, faces = effect.air, effect.faces
        self.side, self.width, self.vorticity, self.dt = air.shape[0], air.spacing[0], vorticity, dt
        self.levels, self.relaxations = list(map(Level, effect.pressure.levels)), effect.pressure.relaxations
        self.velocity, self.back, self.onward, self.curl, self.change = (
            field_of(air, "velocity") for _ in range(5)
        )
        self.stuff, self.drifted, self.settled = (
            field_of(air, "tint", "density", "temperature", "fuel") for _ in range(3)
        )
        self.on_faces, self.corrected = (field_of(faces, "velocity") for _ in range(2))
        self.carried, self.ahead = (field_of(faces, "carried") for _ in range(2))
        self.lead, self.swirl, self.haste = (ti.field(ti.f32, air.shape) for _ in range(3))
        self.lead.from_numpy(effect.lead.read("pressure").reshape(air.shape))

    @ti.func
    def outside(self, place, more):
        half_way = (self.side - 1 + more) / 2
        return ti.math.clamp((ti.abs(place - half_way) - half_way).max(), 0, 1)

    @ti.func
    def rise(self, field: ti.template(), c, k: ti.template()):
        low, high = at(field, c - AXES[k]), at(field, c)
        return (
            ti.select(c[2 - k] == 0, 2 * high, ti.select(c[2 - k] == self.side, -2 * low, high - low))
            / self.width
        )

    @ti.func
    def between(self, field: ti.template(), c, k: ti.template()):
        return (at(field, c) + at(field, c - AXES[k])) / 2

    @ti.kernel
    def advect(self):
        """`back` and `onward` are in cells, along the fields' axes."""
        for c in ti.grouped(self.velocity):
            stride = self.velocity[c].zyx * (self.dt / self.width)
            self.back[c] = -sampled(self.velocity, c - stride / 2)[0].zyx * (self.dt / self.width)
            self.onward[c] = self.back[c] + 2 * stride
            x, y, z = [
                (at(self.velocity, c + a) - at(self.velocity, c - a)) / (2 * self.width)
                for a in ti.static(AXES)
            ]
            self.curl[c] = [y.z - z.y, z.x - x.z, x.y - y.x]
            self.haste[c], self.swirl[c] = self.dt**2 * (x.dot(x) + y.dot(y) + z.dot(z)), self.curl[c].norm()
        for c in ti.grouped(self.velocity):
            inward = ti.Vector([at(self.swirl, c + a) - at(self.swirl, c - a) for a in ti.static(AXES)])
            push = (inward / (inward.norm() + 0.05 * self.swirl[c] + 1e-9)).cross(
                self.curl[c]
            ) * self.vorticity
            self.change[c] = (push + [0, 9.8 * self.stuff[c][4] / (293 + self.stuff[c][4]), 0]) * self.dt
        for f in ti.grouped(self.ahead):
            for k in ti.static(range(3)):
                c = ti.min(f, self.side - 1 + AXES[k])
                self.ahead[f][k] = sampled(self.carried, c + self.between(self.back, c, k))[0][k]
        for f in ti.grouped(self.ahead):
            for k in ti.static(range(3)):
                c = ti.min(f, self.side - 1 + AXES[k])
                origin = c + self.between(self.back, c, k)
                _, least, most = sampled(self.carried, origin)
                returned = sampled(self.ahead, c + self.between(self.onward, c, k))[0][k]
                speed = ti.math.clamp(
                    self.ahead[c][k] + (self.carried[c][k] - returned) / 2, least[k], most[k]
                )
                speed = speed * (1 - self.outside(origin, AXES[k])) + self.between(self.change, c, k)[k]
                self.corrected[f][k] = (
                    speed - 2 * self.rise(self.lead, c, k) + self.on_faces[c][k] - self.carried[c][k]
                )

    @ti.kernel
    def pose(self, level: ti.template()):
        for c in ti.grouped(self.velocity):
            total = 0.0
            for k in ti.static(range(3)):
                total += self.corrected[c][k] - self.corrected[c + AXES[k]][k]
            level.pressure[c], level.source[c] = 0, total / self.width

    @ti.kernel
    def finish(self, pressure: ti.template(), old: ti.template(), new: ti.template()):
        for c in ti.grouped(self.lead):
            self.lead[c] = (self.lead[c] + pressure[c] / 2) * 0.999
        for f in ti.grouped(self.ahead):
            for k in ti.static(range(3)):
                c = ti.min(f, self.side - 1 + AXES[k])
                self.on_faces[f][k] = self.corrected[f][k] - self.rise(pressure, c, k)
                haste = 4 * self.between(self.haste, c, k)
                self.carried[f][k] = self.on_faces[f][k] - self.rise(self.lead, c, k) / (1 + haste * haste)
        for c in ti.grouped(old):
            self.drifted[c] = sampled(old, c + self.back[c])[0]
        for c in ti.grouped(old):
            _, least, most = sampled(old, c + self.back[c])
            value = self.drifted[c] + (old[c] - sampled(self.drifted, c + self.onward[c])[0]) / 2
            value = ti.math.clamp(value, least, most) * (1 - self.outside(c + self.back[c], 0))
            burnt = value[5] * 0.08 * ti.math.smoothstep(100, 200, value[4])
            value[4] *= ti.exp(-self.dt * (1 + ti.abs(value[4] / 1500) ** 3))
            new[c] = value + burnt * ti.Vector([0.02, 0.02, 0.02, 0.3, 1500, -1])
            for k in ti.static(range(3)):
                self.velocity[c][k] = (self.on_faces[c][k] + self.on_faces[c + AXES[k]][k]) / 2

    def _cycle(self, depth):
        """Gives the field that holds the level's answer."""
        level, is_last = self.levels[depth], depth == len(self.levels) - 1
        old, new = level.pressure, level.spare
        for number in range(9 if is_last else 6):
            if number == 3 and not is_last:
                self.levels[depth + 1].restrict(level)
                level.prolong(self._cycle(depth + 1))
            level.sweep(old, new, self.relaxations[number % 3])
            old, new = new, old
        return old

    def step(self):
        self.advect()
        self.pose(self.levels[0])
        self._cycle(0)
        self.finish(self._cycle(0), self.stuff, self.settled)
        self.stuff, self.settled = self.settled, self.stuff
