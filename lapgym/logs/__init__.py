"""Reading load logs as instances."""
