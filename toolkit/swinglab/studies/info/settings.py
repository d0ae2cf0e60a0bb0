"""The declaration of `info`, which has no settings of its own."""

from swinglab.studies.study import Study

STUDY = Study(
    "info",
    "Describe a grid, and find its critical coupling K_c.",
    details="K_c is the weakest coupling at which the grid has a stable synchronous state. The "
    "bottleneck is the set of lines along which the grid tears apart at that coupling. The study "
    "also counts the nodes, lines, generators, consumers and dead ends.",
    example="germany --power real",
    saves=None,
    resumes=False,
    integrates=False,
)
