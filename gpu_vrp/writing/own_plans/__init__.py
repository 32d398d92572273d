"""Plans that come back from their users: reading them, and comparing a front with them."""
