"""From past requests to a prediction: estimators, and how far to trust them."""
