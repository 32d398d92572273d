"""Proofs of how good a front is. Start at `certification.py`."""
