"""Episodes in play, as arrays and the kernels that step and observe them."""
