"""Robots: their limits, and how a safe velocity becomes a command for each kind of base."""
