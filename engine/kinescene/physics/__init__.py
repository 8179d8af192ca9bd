"""Contact between effects: their shapes, the search for contacts, and the impulses. It knows no running scene."""
