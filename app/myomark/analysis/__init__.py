"""Measures, agreement, fitting, simulation and evaluation."""
