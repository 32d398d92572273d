"""Batch scoring and splitting of whole populations."""
