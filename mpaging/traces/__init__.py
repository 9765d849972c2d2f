"""From a trace file to a list of requests. Start with the table in layouts.py."""
