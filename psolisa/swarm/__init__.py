"""Particle-swarm optimisation."""
