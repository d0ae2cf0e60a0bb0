"""Claims about an extreme event at one node."""

import numpy as np

from swinglab.studies.criterion import Finding, criterion
from swinglab.studies.extreme.dataset import Event

# A frequency counts as almost unchanged within this share of itself.
UNCHANGED = 0.1
NO_TEAR = Finding(None, "the event does not unlock the node and its dead tree")


def _tears(event: Event) -> bool:
    free, trees, _ = event.steps
    return bool(free.profile.unlocked[event.site] and trees.controlled)


@criterion(
    "event_unlocks",
    "4σ more power unlocks a node and its dead tree",
    "it does so at one of the nodes tried, which are those likeliest to unlock",
)
def event_unlocks(event: Event) -> Finding:
    node, torn = event.operating.system.grid.ids[event.site], len(event.steps[1].controlled)
    fate = "unlocks" if event.steps[0].profile.unlocked[event.site] else "stays locked"
    ours = f"node {node} (try {event.tries}) {fate}; newly unlocked in its tree: {torn}"
    return Finding(_tears(event), ours)


@criterion(
    "trees_fail",
    "Controlling the dead tree leaves the node as it is",
    f"the node stays unlocked, with its frequency within {UNCHANGED:.0%}",
)
def trees_fail(event: Event) -> Finding:
    before, after = (step.profile.mean_frequency[event.site] for step in event.steps[:2])
    holds = event.steps[1].profile.unlocked[event.site] and np.isclose(after, before, UNCHANGED)
    ours = f"{before:.1f} rad/s before, {after:.1f} after"
    return Finding(bool(holds), ours) if _tears(event) else NO_TEAR


@criterion(
    "node_cures",
    "Controlling the node alone brings it and its tree back",
    "both are in the main cluster afterwards, whatever is unlocked elsewhere",
)
def node_cures(event: Event) -> Finding:
    _, trees, cured = event.steps
    group = [event.site, *event.operating.system.grid.indices(trees.controlled)]
    left = int(cured.profile.unlocked[group].sum())
    elsewhere = cured.profile.unlocked_count - left
    ours = f"{len(group) - left} of {len(group)} lock; {elsewhere} stay unlocked elsewhere"
    return Finding(left == 0, ours) if _tears(event) else NO_TEAR


EVENT_CRITERIA = (event_unlocks, trees_fail, node_cures)
