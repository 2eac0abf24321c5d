"""Plugins that run published networks. The registry reads these files, and runs one when chosen."""
