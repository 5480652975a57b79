"""The panels round the plot."""
