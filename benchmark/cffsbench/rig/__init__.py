"""Disks, file systems and the stopwatch. All of it needs root."""
