"""Point sets and cell grids in GPU memory."""
