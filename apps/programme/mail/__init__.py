"""Alerts and the weekly digest: who gets them, what they say, and the outbox that sends each once."""
