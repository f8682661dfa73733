"""Finding a table of numbers in text or in a worksheet."""
