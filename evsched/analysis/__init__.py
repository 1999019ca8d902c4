"""Picking, metrics, comparisons and studies. Internal."""
