"""Cuts the power of a simulated disk under a real mount, and checks what survives."""
