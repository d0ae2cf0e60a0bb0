"""Measurements on the uncontrolled or steadily controlled grid."""
