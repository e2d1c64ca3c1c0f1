"""From measurements to material constants."""
