"""Arithmetic on reports and records that needs no scheduler."""
