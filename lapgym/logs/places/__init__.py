"""Where the places of a log are, and how far apart."""
