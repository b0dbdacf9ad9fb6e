"""Distributed control barrier functions that keep a team of mobile robots safe."""
