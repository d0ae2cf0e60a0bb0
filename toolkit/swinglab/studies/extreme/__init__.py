"""An extreme event at one node, with a cure at the dead trees it unlocks or at the node."""
