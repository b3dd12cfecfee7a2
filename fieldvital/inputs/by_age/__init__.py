"""What the inputs that give rates by age have in common."""
