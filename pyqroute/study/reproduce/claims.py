"""The paper's claims, each beside what was computed."""

import pandas as pd

from pyqroute.programs.estimators import largest_error

_TIE = 1e-6  # nats


def claims_table(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim, judged on the cases in which every method finished."""
    done = results[results["finished"]]
    rows = []
    if len(done):
        lead = done["min_congestion_mean"] - done["rounding_mean"]
        tighter = done["min_congestion_bound"] < done["relaxation_bound"]
        faster = done["min_congestion_seconds"] < done["rounding_seconds"]
        rows += [
            (
                "The min-congestion heuristic has the higher mean",
                f"higher in {_count(lead > _TIE)}, lower in {(lead < -_TIE).sum()}",
            ),
            ("The min-congestion bound is often the tighter", f"tighter in {_count(tighter)}"),
            ("The min-congestion heuristic is the faster", f"faster in {_count(faster)}"),
        ]
    if done["relative_error"].gt(0).any():
        worst = done.sort_values("relative_error").iloc[-1]
        rows.append(
            (
                "The largest approximation error is 0.00051 %",
                f"{100 * worst['relative_error']:.2g} % ({worst['network']}, {worst['measure']}, "
                f"{worst['demands']} demands)",
            )
        )
    for measure, stated in (("skf", "0.0165 and 0.0258"), ("de", "0.0135 and 0.0212")):
        errors = (f"{largest_error(measure, estimator):.6f}" for estimator in ("envelope", "underestimator"))
        rows.append((f"The estimators of {measure} err by under {stated}", " and ".join(errors)))
    return pd.DataFrame(rows, columns=["claim", "computed"])


def _count(holds: "pd.Series[bool]") -> str:
    return f"{holds.sum()} of {len(holds)} cases"
