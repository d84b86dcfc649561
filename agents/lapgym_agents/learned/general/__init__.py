"""The learned policy for any map and fleet: a network over zones that prices a day's ends."""
