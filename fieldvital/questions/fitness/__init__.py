"""What was each animal's own λ?"""
