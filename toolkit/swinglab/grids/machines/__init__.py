"""Classical machines: from a power-flow case and machine data to a grid of the machines alone."""
