"""`hlctdp vary`: a changed instance."""

from typing import Any

from hlctdp.cli import making
from hlctdp.cli.model_options import InstanceFile
from hlctdp.cli.signatures import with_flags
from hlctdp.errors import InputError
from hlctdp.instances.declarations import FOR_ANY_TABLE, SCENARIO


@with_flags("reading", FOR_ANY_TABLE)
@with_flags("changes", SCENARIO)
def command(
    instance: InstanceFile, output: making.Output, *, changes: dict[str, Any], reading: dict[str, Any]
) -> None:
    """Make a changed instance, to ask what if: fix or count hubs, serve all demand, or scale the figures."""
    from hlctdp.problem.files import read_instance

    change = making.change(changes, reading)
    try:
        changed = change(read_instance(instance))
    except InputError as error:
        raise error.within(file=instance) from None
    making.save_instance(changed, output)
