"""Shared sites and few moves."""
