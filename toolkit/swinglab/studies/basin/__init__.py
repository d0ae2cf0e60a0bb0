"""Basin stability and survivability, from random kicks at each node."""
