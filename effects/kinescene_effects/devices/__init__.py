"""Read a sound card or a MIDI controller in a process of its own, which can be ended whatever its driver does."""
