"""The rules of balances, layouts and ramp-ups. They may use the helpers of `station`."""
