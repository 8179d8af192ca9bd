"""Swirling air in an open box of 64³ cells."""

import numpy as np
import taichi as ti

from harness import Result, plugin_of, race, start
from kinescene_effects.smoke.settings import pushes_of
from taichi_smoke import TaichiSmoke

SIDE, DT = 64, 1 / 60
SWIRL = "vec3(sin(6 * p.y), sin(6 * p.z), sin(6 * p.x)) * exp(-4 * dot(p, p))"


def scene(side=SIDE, backend="compute"):
    return start(backend, effects=[{"type": "smoke", "size": 2, "resolution": side, "velocity": SWIRL}])


class PhiFlowSmoke:
    """Its own usual step, on NumPy: MacCormack advection, buoyancy, and conjugate gradients to a hundredth."""

    def __init__(self, faces):
        from phi import flow

        self.flow, domain = flow, {"x": SIDE, "y": SIDE, "z": SIDE, "bounds": flow.Box(x=2, y=2, z=2)}
        parts = faces.reshape(SIDE + 1, SIDE + 1, SIDE + 1, 3).transpose(2, 1, 0, 3)
        values = flow.tensor(parts, flow.spatial("x,y,z"), flow.channel(vector="x,y,z"))
        self.velocity = flow.StaggeredGrid(values, flow.extrapolation.ZERO_GRADIENT, **domain)
        self.density = flow.CenteredGrid(0, flow.extrapolation.ZERO_GRADIENT, **domain)
        self.pressure = None

    def step(self):
        flow = self.flow
        self.density = flow.advect.mac_cormack(self.density, self.velocity, DT)
        lift = flow.resample(self.density * (0, 1, 0), to=self.velocity)
        moved = flow.advect.mac_cormack(self.velocity, self.velocity, DT) + lift * DT
        solve = flow.Solve("CG", 1e-2, 1e-9, x0=self.pressure)
        self.velocity, self.pressure = flow.fluid.make_incompressible(moved, (), solve)


def run():
    ti.init(ti.cpu, log_level="error", offline_cache=False)
    ours, fed_back, larger = scene(), scene(backend="feedback"), scene(138)
    ours.step(2)
    effect = plugin_of(ours)
    peer = TaichiSmoke(
        effect, pushes_of(effect.params, effect.stage, effect.air, effect.stage.tick).vorticity, DT
    )
    phiflow = PhiFlowSmoke(effect.faces.read("velocity"))
    ms = race(7, ours=ours.step, taichi=peer.step, feedback=fed_back.step)
    error = np.abs(peer.velocity.to_numpy().reshape(-1, 3) - ours.read("smoke.velocity")).max()
    assert error < 0.02, f"Taichi computes something else: off by {error} m/s"
    state = sum(
        each.count * 4 * sum(each.channels.values()) for each in (effect.air, effect.faces, effect.lead)
    )
    note = f"{state / SIDE**3:.0f} bytes of state a cell, {ours._simulation.readout.nbytes / SIDE**3:.0f} with scratch"
    yield Result("64³ smoke, step", "the same solver in Taichi CPU", ms["ours"], ms["taichi"], 1, note)
    yield Result("64³ smoke, step, feedback", "compute", ms["feedback"], ms["ours"], 1 / 3)
    ms = race(3, ours=ours.step, larger=larger.step, phiflow=phiflow.step)
    yield Result(
        "64³ smoke, step", "PhiFlow on NumPy", ms["ours"], ms["phiflow"], 1, "it carries one scalar, ours six"
    )
    memory = f"{larger._simulation.readout.nbytes / ours._simulation.readout.nbytes:.1f}× the memory"
    yield Result("138³ smoke, step", "itself at a tenth the size", ms["larger"], ms["ours"], 1 / 13, memory)
