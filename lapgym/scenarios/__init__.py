"""Families of instances: the generators, the named scenarios, and episodes cut from a log."""
