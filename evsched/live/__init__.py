"""Live control: a day played slot by slot, with surprises. Internal."""
