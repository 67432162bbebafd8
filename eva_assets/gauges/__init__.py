"""Gauge files, station geometry and quality control."""
