"""What a monitor tells people: finding changes, raising each once, and delivering it."""
