"""All that the guarantee rests on (docs/safety.md)."""
