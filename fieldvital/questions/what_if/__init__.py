"""What would λ be at other rates?"""
