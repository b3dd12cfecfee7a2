"""What is the life-cycle graph, and its characteristic equation?"""
