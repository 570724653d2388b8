"""Threats and attractions, fear, and flight."""
