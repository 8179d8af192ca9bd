"""The model effect."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from kinescene import (
    Effect,
    Event,
    Faces,
    Frames,
    KinesceneError,
    Mesh,
    Model,
    Movement,
    Points,
    Stage,
    Tick,
    View,
    Viewpoint,
    command,
    placement_of,
    turn_of,
    turned_by,
)
from kinescene_effects.model import tables, twins
from kinescene_effects.model.closure import has_inside
from kinescene_effects.model.mixer import Mixer
from kinescene_effects.model.params import Clips, Cue, ModelParams, names_in
from kinescene_effects.model.setting import Passes, Setting
from kinescene_effects.model.twins import Placing

_MOVING = {"position": 3, "velocity": 3, "in_file": 3}
_CHANNELS_OF_JOINTS = {"joint": "position", "joint_orientation": "orientation"}
_drawn: WeakKeyDictionary[Model, Mesh] = WeakKeyDictionary()


def _drawn_mesh(model: Model) -> Mesh:
    """With each vertex where it is at rest, which is what a material's formulas know as `local`."""
    if model not in _drawn:
        is_posed = model.at_rest is not model.mesh
        rest = model.posed(model.rest, model.matrices(model.rest))[0] if is_posed else None
        _drawn[model] = model.mesh if rest is None else replace(model.mesh, vertices=rest)
    return _drawn[model]


class ModelEffect(Effect):
    """A file's meshes and materials, with its node, skin and morph animations."""

    type_name = "model"
    Params = ModelParams
    params: ModelParams
    channels = ("position", "velocity", "normal", *_CHANNELS_OF_JOINTS)
    report_kinds = ("ended",)

    def batch_key(self) -> Hashable:
        return self.params.file.model

    def setup(self, stage: Stage) -> None:
        params, model = self.params, self.params.file.model
        self.stage, self.mesh, self.names = stage, _drawn_mesh(model), model.names
        self.setting = Setting(model)
        self.passes: Passes = ()
        self.vertices = stage.points(
            len(model.mesh.vertices), _MOVING | {"normal": 3}, publish=self.channels[:3]
        )
        self.joints = stage.points(
            len(model.names), _MOVING | {"orientation": 4}, publish=_CHANNELS_OF_JOINTS
        )
        self.pose = stage.points(len(model.rest), {"value": 4, "layer": 4}, publish=False)
        self.matrices = stage.points(
            len(model.names) + len(model.binds), dict.fromkeys("xyz", 4), publish=False
        )
        self._load_rig(model)
        low, high = model.at_rest.vertices.min(axis=0), model.at_rest.vertices.max(axis=0)
        x, y, z = ((low + high) / 2).tolist()
        self.origins = {"center": (x, y, z), "bottom": (x, float(low[1]), z), "file": (0.0, 0.0, 0.0)}
        self.longest = max(float((high - low).max()), 1e-30)
        self.clip_numbers = {name: number for number, name in enumerate(model.clips)}
        durations = {name: clip.duration for name, clip in model.clips.items()}
        self.mixer, self.written_clip = (
            Mixer(durations, names_in(params.animation), params.offset),
            params.animation,
        )
        self.events: list[Event] = []
        self.played: object = None
        self.resting: object = None
        self.fixed: tuple[ModelParams | None, list[Placing]] = (None, [])
        self.mixer.loops = params.loop
        if params.speed.at(stage.tick) < 0:
            self.mixer.layers[0].played = self.mixer.layers[0].duration - params.offset
        for cue in self._cues_in(-math.inf, stage.tick.time + 1e-9):
            self._cue(cue, 1.0, 0.0)
            self.mixer.advance(0.0, 1.0, 0.0)
        self._pose(stage.tick, 0.0)

    def _load_rig(self, model: Model) -> None:
        stage = self.stage

        def table(make: Any) -> Points:
            rows = np.zeros((1, 4)) if stage.backend == "cpu" else make(model)
            return stage.table(rows, *tables.RECORDS)

        nodes = len(model.names)
        self.for_pose: dict[str, Any] = {"keys": table(tables.key_rows), "node_count": nodes}
        self.for_nodes: dict[str, Any] = {"rig": table(tables.rig_rows), "node_count": nodes}
        self.for_nodes["depth"] = tables.depth_of(model)
        self.for_vertices: dict[str, Any] = {"table": table(tables.vertex_rows), "first_bone": nodes}
        self.for_vertices["influence_sets"] = model.bones.shape[1] // 4
        pairs: dict[str, Any] = {
            "clip": twins.sample_clip,
            "nodes": twins.chain_nodes,
            "vertices": twins.pose_vertices,
            "joints": twins.pose_joints,
        }
        self.run = {
            name: stage.kernel(f"model/{name}.glsl", cpu=partial(twin, model)) for name, twin in pairs.items()
        }

    @command
    def play(self, animation: Clips, *, loop: bool | None = None, then: Clips = None) -> None:
        """Fade to a clip or a list of them, from its start. With `then` it plays once, and fades on to that."""
        for name in (*names_in(animation), *names_in(then)):
            if problem := self.params.check_clip(name):
                raise KinesceneError(problem)
        self.mixer.play(names_in(animation), self.params.speed.at(self.stage.tick), loop, names_in(then))

    def on_events(self, events: Sequence[Event]) -> None:
        self.events += events

    def _cues_in(self, after: float, until: float) -> list[Cue]:
        timed = [cue for cue in self.params.cues if cue.time is not None and after < cue.time <= until]
        return sorted(timed, key=lambda cue: cue.time or 0)

    def _cue(self, cue: Cue, speed: float, early: float) -> None:
        self.mixer.play(names_in(cue.animation), speed, cue.loop, names_in(cue.then), early)

    def step(self, tick: Tick) -> None:
        params, mixer = self.params, self.mixer
        speed, mixer.loops = params.speed.at(tick.later(tick.dt / 2)), params.loop
        if params.animation != self.written_clip:
            self.written_clip = params.animation
            mixer.play(names_in(params.animation), speed)
        due = [(cue.time or 0.0, cue) for cue in self._cues_in(tick.time + 1e-9, tick.time + tick.dt + 1e-9)]
        due += [(event.time, cue) for event in self.events for cue in params.cues if cue.event == event.name]
        for time, cue in sorted(due, key=lambda pair: pair[0]):
            self._cue(cue, speed, min(max(time - tick.time, 0), tick.dt))
        self.events = []
        for ended in mixer.advance(tick.dt, speed, params.fade):
            self.stage.report("ended", ended)
        self._pose(tick, tick.dt)

    def _placings(self, tick: Tick, seconds: float) -> list[Placing]:
        """As the step starts, with any jump behind it, and as it ends."""
        params = self.params
        if self.fixed[0] is params:
            return self.fixed[1]
        moves, turns = (
            value.movement(tick) if seconds else Movement(value.at(tick), value.at(tick), value.at(tick))
            for value in (params.position, params.rotation)
        )
        origin = self.origins[params.origin or ("center" if params.size else "file")]
        scales = [
            params.size.at(tick.later(when)) / self.longest if params.size else placement_of(params).scale
            for when in (0, seconds)
        ]
        ends = zip(scales, (turns.start, turns.end), (moves.start, moves.end))
        placings = [Placing(origin, scale, turn_of(turn), place) for scale, turn, place in ends]  # type: ignore[arg-type]
        if all(value.is_constant for value in (params.position, params.rotation, params.size) if value):
            self.fixed = params, placings
        return placings

    def _pose(self, tick: Tick, seconds: float) -> None:
        """What has not changed is not worked out again, so a still model costs nothing."""
        mixer, frames, run = self.mixer, self.stage.frames, self.run
        playing = [(each.clips, mixer.times_of(each), each.share) for each in mixer.layers]
        is_still = playing == self.played
        if not is_still:
            self.passes = ()
            for clips, times, share in playing:
                own = list(zip(map(self.clip_numbers.__getitem__, clips), times)) or [(-1, 0.0)]
                self.passes += tuple(
                    (clip, time, k == 0, max(share, 0.0) * (k == len(own) - 1))
                    for k, (clip, time) in enumerate(own)
                )
            for clip, time, is_first, share in self.passes:
                run["clip"](
                    self.pose, clip=clip, clip_time=time, is_first=is_first, share=share, **self.for_pose
                )
            run["nodes"](self.matrices, pose=self.pose, **self.for_nodes)
        (was, now), frame = self._placings(tick, seconds), frames.number(self.params.follow)
        rests, self.played = is_still and was == now and not frame, playing
        if rests and self.resting == now:
            return
        self.resting, self.placing = now if rests else None, now
        placing: dict[str, Any] = {
            "frames": frames,
            "frame": frame,
            "was": was,
            "now": now,
            "matrices": self.matrices,
        }
        placing |= {"seconds": seconds or 1.0, "has_cut": mixer.has_cut or not seconds}
        run["vertices"](self.vertices, pose=self.pose, **self.for_vertices, **placing)
        run["joints"](self.joints, **placing)

    def surface(self) -> tuple[Mesh, Points]:
        return self.params.material.applied_to(self.mesh), self.vertices

    @cached_property
    def is_solid(self) -> bool:
        return has_inside(self.params.file.model) if self.params.solid is None else self.params.solid

    def shapes(self) -> Faces:
        return self.touchable()

    def touchable(self) -> Faces:
        params, tick = self.params, self.stage.tick
        friction, bounce = params.friction.at(tick), params.bounce.at(tick)
        return Faces(
            self.vertices,
            0.0,
            friction=friction,
            bounce=bounce,
            triangles=self.mesh.faces,
            is_solid=self.is_solid,
        )

    def point_to_follow(self, name: str) -> tuple[Points, int]:
        return (self.joints, self.names.index(name)) if name in self.names else (self.vertices, int(name))

    def viewpoint(self, name: str) -> tuple[Viewpoint, tuple[Frames, int]]:
        frames = self.stage.frames
        return self.setting.viewpoint(name, self.passes, self.placing), (
            frames,
            frames.number(self.params.follow),
        )

    def draw(self, view: View) -> None:
        params, frames = self.params, self.stage.frames
        if params.file.model.lights and not (params.lights.is_constant and params.lights.at(view.tick) == 0):
            for light in self.setting.lights(
                self.passes, self.placing, params.lights.at(view.tick), params.shadows
            ):
                view.light(light, (frames, frames.number(params.follow)))
        if opacity := params.opacity.at(view.tick):
            values: dict[str, Any] = {"posed": self.vertices, "opacity": opacity}
            view.surface("model/posed.glsl", self.mesh, params.material, dissolving=opacity < 1, **values)
            if not params.follow:
                view.locate(self.mesh, params.material, **_located(self.placing))


@lru_cache(maxsize=512)
def _located(placing: Placing) -> dict[str, Any]:
    transform = turned_by(np.array(placing.turn), np.eye(3)).T * placing.scale
    return {"position": (placing.position - transform @ placing.origin).tolist(), "transform": transform}
