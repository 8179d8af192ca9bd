"""Settle a frame's lights before its passes: which cast shadows, and how far those must reach."""

from dataclasses import replace

from kinescene.render.extents import furthest_caster
from kinescene.render.frame import Frame
from kinescene.render.job import Scratch
from kinescene.render.lights.light import lights_of
from kinescene.render.lights.shadow_atlas import SunBox, cascades_for, emitting_radius
from kinescene.render.lights.table import Lighting, Wants, lighting_of
from kinescene.render.passes.shadows import casters, tinting
from kinescene.scene.description import Scene


def light_frame(scene: Scene, frame: Frame, scratch: Scratch) -> Lighting:
    """It adds the lights to the frame's uniforms."""
    camera, effort, has_tints = frame.camera, frame.effort, bool(tinting(frame))
    lights, has_casters = (
        lights_of(scene, frame.tick, frame.pose_of, frame.lights),
        has_tints or casters(frame),
    )
    for number, light in enumerate(lights):
        if light.casts_shadows and not (
            has_casters and scene.space == "3d" and (effort.has_lamp_shadows or not light.is_lamp)
        ):
            lights[number] = replace(light, casts_shadows=False)
    casting = [light for light in lights if light.casts_shadows]
    frame.has_dear_shadows = any(light.is_lamp or emitting_radius(light) for light in casting)
    wants = Wants(has_glows=bool(frame.glows))
    if casting:
        # The nearest cascade lies round what the camera looks at.
        x, y, z = camera.target.tolist()
        box, extents = SunBox((x, y, z), 0.75 * max(camera.width, camera.height)), tuple(frame.extents)
        cascades = tuple(
            cascades_for(sun.range or furthest_caster(extents, box.target, *sun.axes[:2]), box)
            for sun in casting
            if not sun.is_lamp
        )
        wants = Wants(cascades, box, frame.sample, effort.shadow_taps, has_tints, wants.has_glows)
    lighting = lighting_of(tuple(lights), wants)
    frame.uniforms.update(lighting.uniforms)
    if lighting.table:
        frame.uniforms["light_table"] = scratch.light_table = scratch.light_table.holding(lighting.table)
    return lighting
