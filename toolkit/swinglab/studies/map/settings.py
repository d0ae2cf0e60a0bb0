"""The declaration of `map`, which has no settings of its own."""

from swinglab.studies.study import Study

STUDY = Study(
    "map",
    "Draw the grid and the histogram of its power.",
    entry="grid_map",
    resumes=False,
    integrates=False,
    command=False,
)
