"""The schema and the batch of columns, and the way from cells to degrees and metres."""
