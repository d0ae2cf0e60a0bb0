"""The Lyapunov spectrum of one state."""
