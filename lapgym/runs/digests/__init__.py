"""Digests of problems and agents, by which a stored run or policy knows them again."""
