"""From layers, files and cells as people have them to numbers in degrees and metres."""
