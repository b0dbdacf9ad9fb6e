"""One module for each kind of process. Each has a `serve`."""
