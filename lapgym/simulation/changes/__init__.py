"""Loads that change: applying the changes at each step, and repricing the trucks they affect."""
