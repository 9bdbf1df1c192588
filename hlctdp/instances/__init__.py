"""From a network, or from tables of levels, to an instance."""
