"""Keeping figures, and showing them as tables and a chart. Nothing here measures."""
