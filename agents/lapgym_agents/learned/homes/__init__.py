"""The general policy's part for drivers with homes: a network that corrects each driver's table."""
