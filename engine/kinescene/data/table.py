"""Numbers held on the host, which shaders fetch by row where uniforms would be too many."""

import numpy as np


class Table:
    """Rows of four 32-bit words, for an `isamplerBuffer`. `floats` is the same memory as `words`."""

    def __init__(self, rows: int) -> None:
        self.words = np.zeros((max(rows, 1), 4), np.int32)
        self.floats = self.words.view(np.float32)
        self.stale_rows = len(self.words)  # So many, from the first, have yet to be uploaded.

    def holding(self, data: bytes) -> "Table":
        """This one with the data as its first rows, or a larger one if they do not fit."""
        rows = np.frombuffer(data, np.int32).reshape(-1, 4)
        table = self if len(rows) <= len(self.words) else Table(max(len(rows), 2 * len(self.words)))
        if table.words[: len(rows)].tobytes() != data:
            table.words[: len(rows)] = rows
            table.changed(len(rows))
        return table

    def changed(self, rows: int) -> None:
        """Say that some of the first so many rows have been written to."""
        self.stale_rows = max(self.stale_rows, rows)
