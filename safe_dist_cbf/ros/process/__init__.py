"""Planning, starting and ending the processes of a run."""
