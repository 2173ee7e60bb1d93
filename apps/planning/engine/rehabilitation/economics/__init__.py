"""Event trees, alternatives and their life-cycle costs."""
