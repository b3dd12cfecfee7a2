"""What ages does a model of stages imply?"""
