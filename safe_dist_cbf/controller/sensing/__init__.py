"""Whether a pose or a scan can be believed, and within what bound."""
