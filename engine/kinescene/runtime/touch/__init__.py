"""Contact between effects: the search, the shared substeps and the impulses."""
