"""Each case format's AC network, made from what its reader has parsed."""
