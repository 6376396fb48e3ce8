"""All that can be asked of a model that has a rule."""

from .._base.types import Count, Progress
from .._network.network import Network
from .._parts.preferences import varying
from . import counting, explain, growing, shards
from .initial import refuse_lost_times
from .job import Job
from .stream import EdgeStream


class RuleJob(Job):
    degree_counts = counting.count
    explain = explain.explain
    index_of_shards = shards.index_of
    shard = shards.shard

    def generate(self, progress: Progress) -> Network:
        refuse_lost_times(self.initial, self.rule)
        return growing.generate(self, progress)

    def stream(self, chunk_size: Count, progress: Progress) -> EdgeStream:
        refuse_lost_times(self.initial, self.rule)
        return EdgeStream(self, chunk_size, progress)

    @property
    def has_values(self) -> bool:
        """Whether its nodes may have more than ids."""
        rule = self.rule
        has_drawn = any(varying(side.preference) for side in rule.sides)
        return has_drawn or any(it is not None for it in (rule.groups, rule.clock, self.initial))
