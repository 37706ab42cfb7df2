"""Comparing the tracks of one or two layers, where they cross or run side by side."""
