"""The settings of `screen`."""

from dataclasses import replace

from swinglab.settings.kinds import Switch, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROL, COUPLING, FEEDBACK, OVERLOAD
from swinglab.studies.faults.settings import WATCH
from swinglab.studies.study import Study

# fmt: off
SETTINGS = (
    COUPLING,
    Setting("reclose", "Reclose after", Time(), "Close each line again after this long.", unit="s",
            automatic="never", empty="never", noun="time after which a line recloses"),
    OVERLOAD,
    replace(CONTROL, help="The nodes under feedback throughout. No cure is then tried afterwards."),
    Setting("faults", "Bus faults", Switch(),
            "Short every bus in turn instead, and rank them by their critical clearing time.",
            False, recorded=False, scenario=False, app=False),
    replace(WATCH, help=f"With faults: {WATCH.help[0].lower()}{WATCH.help[1:]}", scenario=False,
            app=False),
)
# fmt: on

STUDY = Study(
    "screen",
    "Trip every line in turn, rank the outcomes, and try to cure them.",
    SETTINGS,
    protocol=FEEDBACK,
    file_stem=lambda given: "faults" if given.get("faults") else "screen",
)
