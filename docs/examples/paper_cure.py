"""Cure the German grid node by node, as Taher, Olmi and Schöll do."""

import swinglab

# The swing equation on the German grid, with power drawn at random as in the paper.
system = swinglab.build_system("germany", power="gaussian", seed=4)

# The paper's feedback has the gain g = 1 and the delay τ = 4 s, and is on for 40 s.
protocol = swinglab.Protocol(gain=1.0, delay=4.0, duration=40.0)

# Sweep the coupling up to a state with a few unlocked nodes. Then control one more node in each
# step, always the unlocked node that has the largest component in the Lyapunov vector.
result = swinglab.control(system, strategy="lyapunov", protocol=protocol, solver="batch")

print(f"The operating point is at K = {result.attrs['coupling_mw']:.0f} MW.")
print(result[["controlled_count", "unlocked_count", "deviation_hz", "verdict"]].to_dataframe())
swinglab.plot(result, "paper_cure.png", overwrite=True)
