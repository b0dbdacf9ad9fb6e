"""The packet, its age, and who talks when."""
