"""The solver for trucks that differ. `search.py` says how its parts fit together."""
