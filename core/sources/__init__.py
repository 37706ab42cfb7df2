"""What yields batches."""
