"""Programs, and the passes that run them: recorded once, and then replayed."""
