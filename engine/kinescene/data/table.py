"""Numbers held on the host, which shaders fetch by row where uniforms would be too many."""

import numpy as np


class Table:
    """Rows of four 32-bit words, for an `isamplerBuffer`. `floats` is the same memory as `words`."""

    def __init__(self, rows: int) -> None:
        self.words = np.zeros((max(rows, 1), 4), np.int32)
        self.floats = self.words.view(np.float32)
        self.stale_rows = len(self.words)  # So many, from the first, have yet to be uploaded.

    def changed(self, rows: int) -> None:
        """Say that some of the first so many rows have been written to."""
        self.stale_rows = max(self.stale_rows, rows)
