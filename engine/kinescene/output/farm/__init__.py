"""Share a film's frames among processes, or the workers of a cluster."""
