"""Finding where the tracks of one or two layers cross."""
