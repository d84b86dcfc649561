"""Checking and pricing a finished plan.

This is the one deliberate second statement of the rules: plain Python that shares no code with the
compiled paths, so that tests can hold those to it.
"""
