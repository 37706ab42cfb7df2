"""The suffixes of delimited text."""

# Outputs that the plugin writes itself, beside CSV.
TEXT_OUTPUTS = (".txt", ".tsv", ".dat", ".xyz")
# Inputs that are read as text without asking GDAL.
TEXT_SUFFIXES = (".csv", ".psv", ".asc", *TEXT_OUTPUTS)
