"""Scores on several scenarios, as a benchmark or a comparison gives them."""
