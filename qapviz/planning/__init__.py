"""What helps a planner beyond one good layout: bounds, proofs, savings and alternatives."""
