"""The search for a sample size, and the shortcuts that make it quick."""
