"""The convex route: the best response by linear programming, and the angles that give it."""
