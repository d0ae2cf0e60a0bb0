"""The paper's claims, each with a stated rule that judges it from data."""
