"""Checking stored results by replaying their plans. No agent is imported or run."""
