"""The benchmark: its tasks, its baselines' stored costs, and its entries."""
