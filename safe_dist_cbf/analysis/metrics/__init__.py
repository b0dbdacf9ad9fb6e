"""What happened in a run, judged from true poses."""
