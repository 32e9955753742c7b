"""The options that describe the hardware of links and nodes."""

from dataclasses import dataclass, replace
from typing import Annotated

from typer import Option

from pyqroute.model.hardware import Hardware, parameters_of


@dataclass(frozen=True)
class HardwareOptions:
    """The hardware. A flag goes before the file, and None stands for a flag not given."""

    hardware_file: Annotated[
        str | None,
        Option("--hardware", metavar="FILE", help="Lines such as swap_success = 0.5. Flags go first."),
    ] = None
    efficiency: Annotated[
        float | None,
        Option(metavar="SHARE", help="The share of photons that survive all but the fibre.  [default: 0.1]"),
    ] = None
    attempt_period_s: Annotated[
        float | None,
        Option(
            "--attempt-period-s",
            "--attempt-period",
            metavar="SECONDS",
            help="The time between two attempts on a link.  [default: 0.001]",
        ),
    ] = None
    loss_db_per_km: Annotated[
        float | None, Option(metavar="DB", help="The fibre's attenuation.  [default: 0.2]")
    ] = None
    link_fidelity: Annotated[
        float | None, Option(metavar="F", help="A link's fidelity as its rate goes to 0.  [default: 1]")
    ] = None
    modes: Annotated[
        int | None, Option(metavar="N", help="Attempts that a link makes side by side.  [default: 1]")
    ] = None
    midpoint: Annotated[
        bool | None, Option("--midpoint/--no-midpoint", help="Herald halfway along each link.")
    ] = None
    wait_for_herald: Annotated[
        bool | None,
        Option("--wait-for-herald/--no-wait-for-herald", help="An attempt lasts until its herald is back."),
    ] = None
    swap_success: Annotated[
        float | None, Option(metavar="CHANCE", help="The chance that a swap works.  [default: 1]")
    ] = None
    swap_fidelity: Annotated[
        float | None, Option(metavar="F", help="What a swap makes from two perfect pairs.  [default: 1]")
    ] = None
    coherence_time_s: Annotated[
        float | None,
        Option(
            "--coherence-time-s",
            "--coherence-time",
            metavar="SECONDS",
            help="The time constant of a stored qubit's decay.  [default: inf]",
        ),
    ] = None

    def load(self) -> Hardware:
        """The defaults, overridden by the file and then by the flags."""
        given = {name: value for name, value in parameters_of(self).items() if value is not None}
        if self.hardware_file is None:
            return Hardware(**given)
        from pyqroute.io.load.hardware import load_hardware

        return replace(load_hardware(self.hardware_file), **given)
