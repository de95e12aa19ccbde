"""Runs, breakdowns, deliveries and orders as they happen, each reported as an event."""
