"""Finding the table in a text file or a worksheet."""
