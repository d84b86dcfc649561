"""A researcher's own rule: asking it once a day, and charging what it says."""
