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
            "The rule that picks the next node to control. 'lyapunov' takes the unlocked node "
            "with the largest component ξ of the Lyapunov vector, and 'frequency' the one whose "
            "mean frequency deviates most. 'random' takes any node, and 'search' tries out nodes "
            "to find a small set that works.", "lyapunov", recorded=False, scenario=False),
    Setting("strategies", "Strategies", Several(STRATEGY),
            "The strategies to compare, each from the same operating point. The choices are "
            "'lyapunov', 'frequency', 'random' and 'search'.",
            recorded=False, command=False, app=False),
    Setting("draws", "Draws", Count(most=MOST_SEEDS),
            "The number of random orders that the random strategy is run with.", 1,
            noun="number of draws", command=False, app=False),
    Setting("solitary_only", "Solitary nodes only", Switch(),
            "Pick only among solitary nodes, which are not in step with any neighbour, rather "
            "than among all unlocked nodes.", False, recorded=False),
    Setting("nodes", "Nodes", Ids(),
            "The ids of nodes to control first. They are added one by one, and then the strategy "
            "takes over.", (), automatic="the strategy picks every node",
            recorded=False, app=False),
    Setting("max_nodes", "Most nodes", Count(least=0),
            "Stop once this many nodes are under control.",
            automatic="the strategy goes on until the grid is synchronous. It gives up at twice as "
            "many nodes as were unlocked, or at as many if it is the random one",
            noun="largest number of controlled nodes", recorded=False, app=False),
    Setting("save_initial", "Save the state", File(),
            "A CSV file to write the state of the operating point to, so that other runs can "
            "start from it.", automatic="no such file is written",
            recorded=False, scenario=False, app=False),
    Setting("seeds", "Seeds", Count(most=MOST_SEEDS),
            "Repeat the study for this many consecutive seeds, and count how often each claim of "
            "the paper holds. Unless you name a strategy, the paper's three are compared.",
            noun="number of seeds", recorded=False, app=False),
)
# fmt: on

STUDY = Study(
    "control",
    "Resynchronise a grid by controlling one more node at a time.",
    SETTINGS,
    details="The study first finds an operating point, which is a state with a few nodes out of "
    "step. Each control step then starts from that state, applies feedback to one more node than "
    "the step before, and switches it off again. The grid is cured once it stays synchronous "
    "with the control off.",
    example="germany --strategy frequency --engine batch",
    start=OPERATING_POINT.settings,
    protocol=PROTOCOL.settings,
    entry="from_settings",
    saves="result and figure",
    other_kind=("seeds", "seeds"),
)
