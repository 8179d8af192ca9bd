"""One module for each kind of thing that can be drawn. Each queues `Drawing`s on the frame."""
