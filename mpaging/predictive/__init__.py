"""Policies that are told where the requests come from."""
