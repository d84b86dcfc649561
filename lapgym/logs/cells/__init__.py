"""Reading one cell, whatever table it is in."""
