"""From real freight to a scenario like it, and from a scenario to a forecast for an instance."""
