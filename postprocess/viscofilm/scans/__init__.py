"""Measured profiles and maps in formats that the solver does not read itself."""
