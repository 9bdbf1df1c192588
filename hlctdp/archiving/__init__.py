"""The replication package of a campaign, in the layout of the INFORMS Journal on Computing."""
