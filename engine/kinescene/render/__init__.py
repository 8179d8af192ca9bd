"""Draws what it is handed. It knows no plugin."""
