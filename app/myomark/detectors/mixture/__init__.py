"""What `sgmm` and `ebpp` share: two Gaussians for the log-power of each band, updated frame by frame."""
