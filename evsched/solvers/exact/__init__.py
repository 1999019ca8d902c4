"""The true front: weighted sums of the convex objectives, each solved with a certificate."""
