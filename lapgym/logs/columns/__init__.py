"""Choosing the column of each field, by its header and its contents."""
