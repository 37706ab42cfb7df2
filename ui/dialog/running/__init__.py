"""Starting a run from the dialog, and delivering its result."""
