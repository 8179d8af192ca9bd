"""The description of how a scene reacts: its rules, their actions, and its sensors."""
