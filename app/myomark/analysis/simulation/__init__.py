"""Simulated EMG whose true bursts are known."""
