"""What users see: the algorithms, the dialog and the expression functions."""
