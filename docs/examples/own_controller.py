"""Cure a small grid with a controller and a strategy of your own."""

import numpy as np

import swinglab

# A battery that opposes the frequency. It measures through a low-pass filter, and it saturates.
BATTERY = """
format_version = 1
control = "-response * rating * tanh(gain * measured)"

[parameters]
rating = 150.0     # the battery's largest power, in MW
filter_time = 0.1  # in s

[variables]
measured = 0.0

[rates]
measured = "(frequency - measured) / filter_time"
"""


def largest_power(system: swinglab.System, steps: list) -> np.ndarray:
    """Score each node that the latest step left unlocked by the size of its power."""
    return np.abs(system.power_mw) * steps[-1].profile.unlocked


system = swinglab.build_system("synthetic:60", seed=4)
protocol = swinglab.Protocol(controller=swinglab.Controller(BATTERY, "battery"), gain=0.5)
result = swinglab.control(
    system, coupling=400, strategy=largest_power, protocol=protocol, solver="batch"
)

print(result[["controlled_count", "unlocked_count", "peak_power_mw"]].to_dataframe())
swinglab.plot(result, "own_controller.png", overwrite=True)
