"""The tab that subtracts heights."""
