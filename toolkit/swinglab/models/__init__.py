"""The equations of motion and their parameters."""
