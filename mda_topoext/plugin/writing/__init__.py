"""From a Universe to a file, safely."""
