"""Checking and pricing a finished plan.

This is the one deliberate second statement of the rules: plain Python that shares no code with the
compiled paths, so that tests can hold those to it.
"""

# Older pickles look for these here.
from lapgym.problem.plan import Leg as Leg
from lapgym.problem.plan import Plan as Plan
