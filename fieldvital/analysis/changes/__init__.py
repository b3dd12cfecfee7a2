"""How λ responds to changes in the rates, and which rates make it differ between two models."""
