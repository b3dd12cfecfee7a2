"""What will become of the population?"""
