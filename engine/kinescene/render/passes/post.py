"""The scene's post steps: on the solids alone, and then on everything."""

from functools import cache, partial

from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import DISTANCES, FINISHED, LIGHT


def _on_solids(job: Job) -> None:
    assert job.posts
    job.frame.distances = partial(job.ask_for, DISTANCES)
    changed = job.posts.on_solids(job.pictures[LIGHT])
    job.frame.distances = None
    if changed is not job.pictures[LIGHT]:
        job.target(LIGHT).bind()
        job.cover("flat/picture", {"picture": changed})


POST_ON_SOLIDS = RenderPass(_on_solids, (LIGHT,), (LIGHT,), may_read=(DISTANCES,))


@cache
def post_on_all(picture: str) -> RenderPass[Job]:
    def run(job: Job) -> None:
        assert job.posts
        job.frame.distances = partial(job.ask_for, DISTANCES)
        job.pictures[FINISHED] = job.posts.on_all(job.pictures[picture])
        job.frame.distances = None

    return RenderPass(run, (picture,), (FINISHED,), may_read=(DISTANCES,))
