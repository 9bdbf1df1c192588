from dataclasses import replace

from hlctdp.instances.viability import nothing_can_pay
from tests.support.brute_force import brute_force
from tests.support.generator import random_instance


def dearer(instance, factor):
    hubs = [
        replace(hub, levels=[replace(level, setup_cost=level.setup_cost * factor) for level in hub.levels])
        for hub in instance.hubs
    ]
    return replace(instance, hubs=hubs)


def test_the_warning_is_never_wrong():
    instances = [dearer(random_instance(seed, commodities=5), 3 ** (seed % 4)) for seed in range(200)]
    flagged = [instance for instance in instances if nothing_can_pay(instance)]
    assert 20 < len(flagged) < 180
    assert {brute_force(instance) for instance in flagged} == {0}
