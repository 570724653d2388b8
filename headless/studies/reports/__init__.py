"""One HTML file on a scene over several seeds, or on several scenes side by side."""
