"""The wind around one site, resolved by a large-eddy simulation."""
