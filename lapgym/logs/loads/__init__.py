"""The rows of a log as loads."""
