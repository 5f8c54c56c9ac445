"""The few shapes that a scenario's rules take, each as a band of linear rows."""
