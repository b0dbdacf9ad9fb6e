"""Exhaustive searches over the real lease and order book, for three robots."""
