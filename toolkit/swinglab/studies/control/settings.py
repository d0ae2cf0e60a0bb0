"""The settings of `control`."""

from swinglab.settings.kinds import Choice, Count, File, Ids, Several, Switch
from swinglab.settings.setting import Setting
from swinglab.settings.shared import OPERATING_POINT, PROTOCOL
from swinglab.studies.study import Study
from swinglab.support.defaults import MOST_SEEDS, STRATEGIES

STRATEGY = Choice(
    {name: name.capitalize() for name in STRATEGIES} | {"lyapunov": "Lyapunov vector"}
)

# A control result records its choices run by run, and a run may resume to other `max_nodes`.
# fmt: off
SETTINGS = (
    Setting("strategy", "Strategy", STRATEGY,
            "How the next node is picked: by the largest ξ, by the largest |⟨ω⟩|, at random, or by "
            "a search for a small set.", "lyapunov", recorded=False, scenario=False),
    Setting("strategies", "Strategies", Several(STRATEGY),
            "The strategies to follow from the operating point.",
            recorded=False, command=False, app=False),
    Setting("draws", "Draws", Count(most=MOST_SEEDS), "How often to repeat the random strategy.", 1,
            noun="number of draws", command=False, app=False),
    Setting("solitary_only", "Solitary nodes only", Switch(),
            "Pick among solitary nodes, rather than all unlocked ones.", False, recorded=False),
    Setting("nodes", "Nodes", Ids(),
            "The nodes to control first, one by one, before the strategy takes over.", (),
            recorded=False, app=False),
    Setting("max_nodes", "Most nodes", Count(least=0),
            "Stop the strategy at this many controlled nodes.",
            noun="largest number of controlled nodes", recorded=False, app=False),
    Setting("save_initial", "Save the state", File(), "Write the operating state to this CSV file.",
            recorded=False, scenario=False, app=False),
    Setting("seeds", "Seeds", Count(most=MOST_SEEDS),
            "Repeat for this many consecutive seeds, and count how often each claim of the paper "
            "holds. Unless a strategy is named, this follows the paper's three.",
            noun="number of seeds", recorded=False, app=False),
)
# fmt: on

STUDY = Study(
    "control",
    "Control one more node at a time until the grid stays in step with the control off.",
    SETTINGS,
    start=OPERATING_POINT.settings,
    protocol=PROTOCOL.settings,
    entry="from_settings",
    saves="result and figure",
    file_stem=lambda given: "seeds" if "seeds" in given else "control",
)
