"""The number of this release. No run's identity depends on it."""

VERSION = "0.4.0"
