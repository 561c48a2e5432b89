"""Reading on a Dask cluster, whose workers can see the log's files."""

import pickle
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from ualign_cli.batch.cluster import CENSUS_SECONDS, CLOSE_SECONDS, WORKERLESS_SECONDS, cluster_error, connect
from ualign_cli.core.errors import UalignError
from ualign_cli.core.version import __version__
from ualign_cli.readers.logs.blocks import Block
from ualign_cli.readers.logs.part import Part
from ualign_cli.readers.logs.partition import read_partition
from ualign_cli.readers.logs.plan import Plan
from ualign_cli.readers.logs.workers.crew import Crew, Done, Item
from ualign_cli.readers.logs.workers.stretches import FileVersion, NotPlain
from ualign_cli.readers.logs.workers.tasks import Report, Task, read_stretch
from ualign_cli.readers.logs.workers.whole_files import FileRun
from ualign_cli.readers.source import name_of

if TYPE_CHECKING:
    from distributed import Client, Future


class Parcel(NamedTuple):
    """A share on its way to its partition. As bytes, Dask knows its size, and so can move it to disk in time."""

    partition: int
    position: int  # of its first case, by which shares are put back in log order
    pickled: bytes


def _parcel(partition: int, share: Block) -> Parcel:
    assert share.case_rows is not None
    return Parcel(partition, share.case_rows[0], pickle.dumps(share, pickle.HIGHEST_PROTOCOL))


def sees(file: FileVersion, version: str) -> bool:
    """What every worker runs first."""
    if version != __version__:
        raise RuntimeError(f"a worker has ualign {__version__}, and this is {version}")
    try:
        with file.opened():
            return True
    except NotPlain:
        return False


def read_to_parcels(pickled_task: bytes) -> tuple[Report | None, list[Parcel]]:
    parcels: list[Parcel] = []

    def keep(shares: list[Block]) -> None:
        parcels.extend(_parcel(partition, share) for partition, share in enumerate(shares) if len(share.cases))

    task = pickle.loads(pickled_task)
    if isinstance(task.stretch, FileRun) and not all(sees(own.version, __version__) for own in task.stretch.files):
        return None, []
    return read_stretch(task, keep), parcels


def parcels_of(outcome: tuple[Report | None, list[Parcel]]) -> list[Parcel]:
    """Of a stretch that was plain. Dask reads it again if its worker is lost, and the file may be gone by then."""
    report, parcels = outcome
    if report is None:
        raise UalignError("a Dask worker was lost, and another cannot read the log; see that all workers see its file")
    return parcels


def read_parcels(groups: Iterable[tuple[int, list[Parcel]]], pickled_plan: bytes) -> list[Part]:
    plan = pickle.loads(pickled_plan)
    return [read_partition(plan, (pickle.loads(own.pickled) for own in sorted(parcels))) for _, parcels in groups]


class ClusterCrew(Crew):
    """What the cluster cannot see is read on this machine, as without one."""

    def __init__(self, address: str, jobs: int, start_method: str | None) -> None:
        super().__init__(jobs, start_method)
        self._address = address
        self._client: Client | None = None
        self._threads = 0  # of the cluster, if it can see the current file
        self._parcels: list[Future] = []

    @property
    def size(self) -> int:
        return self._threads or super().size

    @contextmanager
    def _cluster(self) -> Iterator["Client"]:
        if self._client is None:
            self._client = connect(self._address)
        try:
            yield self._client
        except UalignError:
            raise
        except Exception as error:
            remedy = "see that it runs, and that it and every worker have this ualign"
            raise cluster_error(self._address, f"cannot read the log ({error!r}); {remedy}") from None

    def can_read(self, file: FileVersion) -> bool:
        with self._cluster() as client:
            client.wait_for_workers(1, WORKERLESS_SECONDS)
            is_seen = all(client.run(sees, file, __version__).values())
            self._threads = sum(client.nthreads().values()) if is_seen else 0
        notice = f"{name_of(file.path)}: not every Dask worker can see it, so it is read on this machine"
        if not is_seen and notice not in self.notices:
            self.notices.append(notice)
        return is_seen or super().can_read(file)

    def read(self, tasks: Sequence[Task]) -> Generator[Report, None, None]:
        if not self._threads:
            yield from super().read(tasks)
            return
        with self._cluster() as client:
            outcomes = client.map(read_to_parcels, list(map(pickle.dumps, tasks)), pure=False)
            reports = client.map(itemgetter(0), outcomes)
            for outcome, future in zip(outcomes, reports, strict=True):
                report = self._result(client, future)
                if report is None:
                    return
                if report.part is None:
                    self._parcels.append(client.submit(parcels_of, outcome))
                yield report

    def map(self, work: Callable[[Item], Done], items: Sequence[Item]) -> Iterator[Done]:
        if not self._threads:
            yield from super().map(work, items)
            return
        with self._cluster() as client:
            for future in client.map(work, items, pure=False):
                yield self._result(client, future)

    def parts(self, plan: Plan, partitions: int) -> Iterator[Part]:
        if not self._parcels:
            yield from super().parts(plan, partitions)
            return
        from dask import bag
        from distributed import futures_of

        with self._cluster() as client:
            for partition in range(partitions):  # as tasks and not as scattered data, they outlive a worker
                if own := [_parcel(partition, share) for share in self.shares(partition)]:
                    self._parcels.append(client.submit(pickle.loads, pickle.dumps(own), pure=False))
            groups = bag.from_delayed(self._parcels).groupby(itemgetter(0), shuffle="tasks")  # type: ignore[no-untyped-call]
            futures = futures_of(client.persist(groups.map_partitions(read_parcels, pickle.dumps(plan))))
            for future in futures:
                yield from self._result(client, future)

    def _result(self, client: "Client", future: "Future") -> Any:
        """Dask itself would wait for ever for workers that are gone."""
        while True:
            try:
                return future.result(CENSUS_SECONDS)
            except TimeoutError:
                client.wait_for_workers(1, WORKERLESS_SECONDS)

    def close(self) -> None:
        super().close()
        if self._client:
            with suppress(Exception):
                self._client.close(timeout=CLOSE_SECONDS)
