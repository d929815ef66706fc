"""Families of circuits, as maps from parameters to gates, and starting points in each."""
