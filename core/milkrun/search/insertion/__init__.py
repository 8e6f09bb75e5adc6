"""Finding the best place for one job or courier pair."""
