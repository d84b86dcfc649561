"""The load assignment problem: instances, the rules of a leg, and pricing."""
