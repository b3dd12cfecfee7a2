"""Which rates make λ differ between groups, periods or years?"""
