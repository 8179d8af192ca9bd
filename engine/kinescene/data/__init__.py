"""Host-side values that every layer shares. No GL."""
