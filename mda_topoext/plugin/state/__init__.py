"""What is known of a Universe once it is open: its origin, molecules, box and frames."""
