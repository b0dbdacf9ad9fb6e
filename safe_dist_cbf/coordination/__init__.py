"""What one robot computes and tells its teammates. Nothing here does I/O."""
