"""Run the like calls of many effects as one pass: their sets lie side by side, and their values go in a table."""
