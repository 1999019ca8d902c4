"""Planning with the site options: solve the convex relaxation with PIQP, round it, and reallocate."""
