"""The hysteresis of one generator and one consumer, from NumPy arrays and in plain numbers."""

import matplotlib.pyplot as plt
import numpy as np

import swinglab

P, alpha = 1.0, 0.5
adjacency = np.array([[0, 1], [1, 0]])
system = swinglab.build_system(adjacency, power=np.array([P, -P]), damping=alpha, per_unit=True)

# Raise K from 0 to 6 and lower it again. Each coupling starts from the state of the one before.
loop = swinglab.sweep(system, maximum=6.0, step=0.07, lyapunov=False, solver="batch")
loop = loop.rename(coupling_mw="K")

speed = loop["mean_frequency"].isel(node=0)
locked = loop["K"].where(loop["unlocked_count"] == 0).min("K")
saddle_node, homoclinic = P, 2 * (np.pi * P / (4 * alpha)) ** 2
print(f"Going up, locked from K = {locked.sel(direction='up'):.2f}. Theory: {homoclinic:.2f}")
print(f"Going down, locked to K = {locked.sel(direction='down'):.2f}. Theory: {saddle_node:.2f}")

figure, axes = plt.subplots(figsize=(7, 3.6), layout="constrained")
axes.plot(loop["K"], speed.sel(direction="up"), ">", markersize=4, label="K rises")
axes.plot(loop["K"], speed.sel(direction="down"), "<", markersize=4, label="K falls")
axes.axvline(saddle_node, color="gray", linestyle=":", label="Saddle-node bifurcation")
axes.axvline(homoclinic, color="gray", linestyle="--", label="Homoclinic bifurcation")
axes.set(xlabel="Coupling K", ylabel="Mean frequency of the generator")
axes.legend(loc="center")
figure.savefig("textbook_model.png", dpi=130)
