"""Re-planning under way. Start at `replanner.py`."""
