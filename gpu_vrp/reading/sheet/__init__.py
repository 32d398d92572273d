"""Order sheets as dispatchers keep them, and the road matrices that go with them."""
