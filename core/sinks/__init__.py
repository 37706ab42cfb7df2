"""What takes batches. An output is either complete or absent."""
