"""The method of Le, Ichise and Le: frequent patterns of sources, attribute weights and distances."""
