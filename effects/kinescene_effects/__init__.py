"""The built-in effects: ordinary plugins, written against the public API."""
