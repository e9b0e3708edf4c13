"""The guided check: steps with a known answer that prove real sensors, and its file."""
