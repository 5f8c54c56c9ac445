"""A remote machine at work beside the search."""
