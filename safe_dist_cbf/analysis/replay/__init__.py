"""Running recorded inputs through the controller again."""
