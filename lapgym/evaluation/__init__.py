"""What an agent is, and playing its episodes."""
