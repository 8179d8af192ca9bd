"""How a scene reacts: its vars, states, rules and sounds. No GL."""
