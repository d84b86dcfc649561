"""The learned policies: a value network for one scenario, and in `general` one for any."""
