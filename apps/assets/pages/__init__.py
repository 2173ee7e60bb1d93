"""The pages on which sites and condition tables are set up."""
