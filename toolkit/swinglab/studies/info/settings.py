"""The declaration of `info`, which has no settings of its own."""

from swinglab.studies.study import Study

STUDY = Study(
    "info",
    "Show a grid's counts, its critical coupling K_c and the bottleneck.",
    saves=None,
    resumes=False,
    integrates=False,
)
