"""Parameter models and their types: values, keyframes, formulas and files. No GL."""
