"""Tools for developing the plugin. None of them ships in the zip."""
