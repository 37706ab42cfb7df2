"""The files of a dataset, its history, and what a run reads and may replace."""
