"""Time stretches of GPU work by queries."""

import time
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from pyglet import gl

from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.driver.objects import GLObject

_QUERIES = 256


class GpuTimer:
    """Results arrive a frame or two late. A stretch is passed over if all the queries are still out."""

    def __init__(self, memory: Memory, *, waits: bool) -> None:
        # A software renderer reads its clock only when flushed, so a query would take in whatever came next.
        self._waits, self._memory = waits, memory
        self.is_on = True
        self._free = [GLObject(memory, "Querie") for _ in range(_QUERIES)]  # As in glGenQueries.
        self._out: deque[tuple[GLObject, tuple[str, ...], float]] = deque()
        self._samples: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=9))
        self._parts: dict[str, set[str]] = defaultdict(set)

    @property
    def is_new(self) -> bool:
        """It has too few results to give a fair figure."""
        return max(map(len, self._samples.values()), default=0) < 3

    @contextmanager
    def measuring(self, *names: str) -> Iterator[None]:
        """Several names share the time equally."""
        if not (self.is_on and self._free):
            yield
            return
        self._memory.flush()
        if self._waits:
            gl.glFinish()
        query, start = self._free.pop(), time.perf_counter()
        gl.glBeginQuery(gl.GL_TIME_ELAPSED, query.name)
        try:
            yield
        finally:
            self._memory.flush()
            gl.glEndQuery(gl.GL_TIME_ELAPSED)
            if self._waits:
                gl.glFinish()
            self._out.append((query, names, time.perf_counter() - start))

    def collect(self) -> None:
        ready, nanoseconds = gl.GLint(), gl.GLuint64()
        while self._out:
            gl.glGetQueryObjectiv(self._out[0][0].name, gl.GL_QUERY_RESULT_AVAILABLE, ready)
            if not ready.value:
                return
            query, names, host_seconds = self._out.popleft()
            gl.glGetQueryObjectui64v(query.name, gl.GL_QUERY_RESULT, nanoseconds)
            # The cpu backend and software renderers do their work inside the call, where a query misses it.
            for name in names:
                self._samples[name].append(max(nanoseconds.value / 1e6, host_seconds * 1e3) / len(names))
            self._free.append(query)

    def milliseconds(self, name: str) -> float:
        samples = sorted(self._samples.get(name, ()))
        return samples[len(samples) // 2] if samples else 0.0

    def drawing(self, owner: str, part: object) -> AbstractContextManager[None]:
        """One of the stretches that together are an owner's drawing."""
        self._parts[owner].add(name := f"{owner}/{part}")
        return self.measuring(name)

    def drawing_milliseconds(self, owner: str) -> float:
        return sum(map(self.milliseconds, self._parts.get(owner, ())))
