"""The parts of the automatic detector. docs/auto.md explains the model."""
