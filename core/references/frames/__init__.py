"""Reference frames: their names, and how heights differ between them."""
