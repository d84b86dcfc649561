"""Loads that change: hearing the news at each step, and following the trucks that it touches."""
