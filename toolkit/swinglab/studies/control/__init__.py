"""The main job: from a grid to a cured grid."""
