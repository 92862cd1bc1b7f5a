"""Keeping finished work, and making sure that it is resumed by the same run."""
