"""Trace files: from bytes to lines, from lines to a column, from a column to pages."""
