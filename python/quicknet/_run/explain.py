"""How a run would go, in words."""

from .._core import explain as explain_plan
from .._parts.preferences import Formula
from .ages import SLOW_FUNCTION
from .job import Job

_LONGEST_SHOWN = 200


def explain(job: Job) -> str:
    method, how = explain_plan(job.with_a_sample())
    lines = [f'The sampler is "{method}": {how}.']
    for _, preference, prefix in job.rule.sides:
        text = preference.text if isinstance(preference, Formula) else None
        lines.append(_line(job, prefix + "preference", text))
        if (aging := preference.aging) is not None:
            lines.append(_line(job, prefix + "aging", aging if isinstance(aging, str) else None))
    asked = (it for name, it in job.readings.items() if name.endswith("aging"))
    if job.rule.clock is not None and not all(it.expression for it in asked):
        lines.append(f"Note that {SLOW_FUNCTION}.")
    edges, peak_bytes = job.estimate(None)
    lines.append(f"It makes about {edges:.3g} edges, in up to {peak_bytes / 1e6:,.1f} MB.")
    return "\n".join([*lines, _shards(job)])


def _shards(job: Job) -> str:
    obstacle, size, redrawn = job.index
    if obstacle or not size:
        return f"It has no shards: {obstacle}." if obstacle else "Its shards need no index."
    listed = f", with about {redrawn:,.0f} redrawn edges" * (redrawn > 0)
    time = "as long as a stream" if job.rule.distinct else "a small part of a run's time"
    return (
        f"Its shards share an index of up to {size / 1e6:,.1f} MB{listed}. Making it takes {time}."
    )


def _line(job: Job, name: str, text: str | None) -> str:
    if reading := job.readings.get(name):
        if not reading.expression:
            return f"The {name} stays in Python, because {reading.text}."
        text = reading.text
    if text is None:
        return f"The {name} is built in, and runs natively."
    shown = " ".join(text.split())
    shown = shown if len(shown) <= _LONGEST_SHOWN else shown[:_LONGEST_SHOWN] + "..."
    return f"The {name} runs natively, as {shown}."
