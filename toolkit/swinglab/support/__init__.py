"""What every layer needs: errors, progress, files, seeds, jobs and checkpoints."""
