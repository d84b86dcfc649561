"""What the agents that know a distribution share: its loads, its zones and their worth."""
