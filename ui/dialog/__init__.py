"""The dialog. It runs the algorithms, and converts nothing itself."""
