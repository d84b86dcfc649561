"""The dates of a table, and the clock that they are on."""
