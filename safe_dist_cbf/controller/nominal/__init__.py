"""Where a robot would go with no barriers. Nothing here bears on safety."""
