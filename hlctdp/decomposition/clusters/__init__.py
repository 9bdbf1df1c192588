"""Good solutions under single allocation, where a hub and its places are a cluster. It proves nothing."""
