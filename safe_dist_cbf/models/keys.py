"""Marks for the dataclass fields that are scenario keys."""

ADDED = {"added": True}
"""Metadata of a key that the first release lacked.

At its default it stays out of the fingerprint, so a stored bag still matches its scenario.
"""
