"""Files as tables of rows, and the account of those rows."""
