"""What all styles share: the problem, their protocols, progress, budgets, focus and motion."""
