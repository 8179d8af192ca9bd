"""Ask the GPU something with a yes or no, and hear the answer later, with nothing read back."""

from collections.abc import Iterator
from contextlib import contextmanager

from pyglet import gl

from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.driver.objects import GLObject


class Question(GLObject):
    """The answer is yes if any fragment was drawn."""

    def __init__(self, memory: Memory) -> None:
        super().__init__(memory, "Querie")  # As in glGenQueries.

    @contextmanager
    def asking(self) -> Iterator[None]:
        gl.glBeginQuery(gl.GL_ANY_SAMPLES_PASSED, self.name)
        try:
            yield
        finally:
            gl.glEndQuery(gl.GL_ANY_SAMPLES_PASSED)

    def answer(self) -> bool:
        """It waits for the GPU, unless some frames have passed."""
        answer = gl.GLuint()
        gl.glGetQueryObjectuiv(self.name, gl.GL_QUERY_RESULT, answer)
        return bool(answer.value)
