"""What a truck is worth when its driver has a home to get to."""
