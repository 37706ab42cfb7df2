"""Outputs that are either complete or absent."""
