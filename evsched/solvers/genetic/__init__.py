"""NSGA-II and its variants. Start with `evolve.py`, which reads like the flowchart; each operator has a file."""
