"""Scenario to arrays; the objectives and feasibility. Internal."""
