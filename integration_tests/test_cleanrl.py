"""The single-file PPO."""


def test_ppo_learns_and_never_makes_a_masked_choice(costs_printed_by):
    before, after = costs_printed_by("cleanrl_ppo.py")  # whose environment is strict
    assert after < 0.9 * before
