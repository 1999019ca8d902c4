"""Orderly EV charging: trade a flat load, a low bill and satisfied drivers."""
