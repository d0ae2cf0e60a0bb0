"""What workers run. Each job takes `send` for its early results, and imports heavy code late."""
