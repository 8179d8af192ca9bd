"""What a device allows, and what GL promises of every device. Importing this module loads no GL."""

from dataclasses import dataclass

# Programs can keep to these, so that what runs on one device runs on all.
PROMISED_SAMPLERS = 16  # In each stage.
PROMISED_UNIFORM_COMPONENTS = 1024
MOST_SAMPLERS = 32  # That a stage is given, on a device that has them.


@dataclass(frozen=True)
class Limits:
    samplers: int  # The fewest of any stage.
    uniform_components: int
    texture_side: int
    buffer_texels: int
    storage_bytes: int  # Of one storage block; 0 without compute.
    samples: int  # For antialiasing, up to the 4 that it uses.

    @classmethod
    def of_current_context(cls, has_compute: bool) -> "Limits":
        from pyglet import gl

        def least(*names: str) -> int:
            answers = [gl.GLint64() for _ in names]
            for name, answer in zip(names, answers):
                gl.glGetInteger64v(getattr(gl, f"GL_MAX_{name}"), answer)
            return min(answer.value for answer in answers)

        others = ["VERTEX", "COMPUTE"] if has_compute else ["VERTEX"]
        return cls(
            least("TEXTURE_IMAGE_UNITS", *(f"{stage}_TEXTURE_IMAGE_UNITS" for stage in others)),
            least(*(f"{stage}_UNIFORM_COMPONENTS" for stage in ("FRAGMENT", *others))),
            least("TEXTURE_SIZE"),
            least("TEXTURE_BUFFER_SIZE"),
            least("SHADER_STORAGE_BLOCK_SIZE") if has_compute else 0,
            min(least("COLOR_TEXTURE_SAMPLES", "DEPTH_TEXTURE_SAMPLES"), 4),
        )

    @property
    def points(self) -> int:
        """The most in one set."""
        return min(self.buffer_texels, self.texture_side**2)

    @property
    def usable_samplers(self) -> int:
        """A shader that would need more reads some sets from packed copies."""
        return max(min(self.samplers, MOST_SAMPLERS), PROMISED_SAMPLERS)
