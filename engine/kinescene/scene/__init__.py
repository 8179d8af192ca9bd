"""From YAML to a validated description: formulas, keyframes and errors. No GL."""
