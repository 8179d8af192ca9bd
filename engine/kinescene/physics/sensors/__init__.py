"""Sensors: regions that count the bodies and points in them."""
