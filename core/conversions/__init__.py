"""What can be asked, each thing described once for the algorithms, the dialog and the manual."""
