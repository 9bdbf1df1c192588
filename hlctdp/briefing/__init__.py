"""The brief: many solves that together answer a planner's decision, and the page that tells it."""
