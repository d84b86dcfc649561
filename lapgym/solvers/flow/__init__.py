"""The fast exact solver: a least-cost flow through each city's timeline."""
