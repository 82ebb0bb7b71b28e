"""Failure probabilities by active learning."""
