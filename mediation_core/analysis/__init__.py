"""Columns in, a result out."""
