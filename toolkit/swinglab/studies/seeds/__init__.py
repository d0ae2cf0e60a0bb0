"""The control study repeated over seeds, to see what outlives one random draw."""
