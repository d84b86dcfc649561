"""The classical value function: the worth of a truck by place, time and the crowd there."""
