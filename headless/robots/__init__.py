"""Avatars as robots: going unnoticed, touching people, and sensing them."""
