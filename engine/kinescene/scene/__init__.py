"""From YAML to a validated description. No GL."""
