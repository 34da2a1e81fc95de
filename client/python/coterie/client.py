import copy
import os
import threading
from collections.abc import Iterable
from typing import Any

from . import v1
from ._channel import Channel
from ._methods import Method, Pages, Response
from .batch import Batch, Change, name_events

Path = str | os.PathLike[str]


def _setting(given: Path | None, name: str) -> str:
    return os.environ.get(f"COTERIE_{name}", "").strip() if given is None else os.fspath(given)


class _Writes:
    """The last change that a client and its copies know of."""

    def __init__(self) -> None:
        self.sequence = 0
        self._lock = threading.Lock()

    def note(self, sequence: int) -> None:
        with self._lock:
            self.sequence = max(self.sequence, sequence)


class Client:
    """Calls a Coterie server, or its replicas in turn. Thread-safe, and it outlasts a fork.

    Each RPC is a method that takes the fields of its request, and raises a `coterie.Error`:

        with coterie.Client("127.0.0.1:50051") as client:
            client.apply([{"interest": {"user_id": "u1", "item_id": "a41"}}])
            for facet in client.find_facets(need={"user_id": "u1"}).facets:
                print(facet.title)
    """

    list_communities = Method(v1.ListCommunitiesRequest, v1.ListCommunitiesResponse)
    get_community = Method(v1.GetCommunityRequest, v1.GetCommunityResponse)
    list_memberships = Method(v1.ListMembershipsRequest, v1.ListMembershipsResponse)
    find_audience = Method(v1.FindAudienceRequest, v1.FindAudienceResponse)
    find_facets = Method(v1.FindFacetsRequest, v1.FindFacetsResponse)
    get_personalized_communities = Method(
        v1.GetPersonalizedCommunitiesRequest, v1.GetPersonalizedCommunitiesResponse
    )
    find_interest_groups = Method(v1.FindInterestGroupsRequest, v1.FindInterestGroupsResponse)
    search_coi = Method(v1.SearchCoiRequest, v1.SearchCoiResponse)
    get_coi = Method(v1.GetCoiRequest, v1.GetCoiResponse)
    list_coi_neighbors = Method(v1.ListCoiNeighborsRequest, v1.ListCoiNeighborsResponse)
    list_overlapping_communities = Method(
        v1.ListOverlappingCommunitiesRequest, v1.ListOverlappingCommunitiesResponse
    )
    list_co_cited_communities = Method(
        v1.ListCoCitedCommunitiesRequest, v1.ListCoCitedCommunitiesResponse
    )
    recommend = Method(v1.RecommendRequest, v1.RecommendResponse)
    find_similar = Method(v1.FindSimilarRequest, v1.FindSimilarResponse)
    list_members = Method(v1.ListMembersRequest, v1.ListMembersResponse)
    lookup = Method(v1.LookupRequest, v1.LookupResponse)
    get_index_info = Method(v1.GetIndexInfoRequest, v1.GetIndexInfoResponse)
    apply_changes = Method(v1.ApplyChangesRequest, v1.ApplyChangesResponse)

    iter_communities = Pages(list_communities, "communities", v1.Community)
    iter_memberships = Pages(list_memberships, "memberships", v1.Membership)
    iter_audience = Pages(find_audience, "results", v1.AudienceMember)
    iter_coi_neighbors = Pages(list_coi_neighbors, "neighbors", v1.CoiNeighbor)
    iter_overlapping_communities = Pages(
        list_overlapping_communities, "communities", v1.OverlappingCommunity
    )
    iter_co_cited_communities = Pages(list_co_cited_communities, "communities", v1.CoCitedCommunity)
    iter_recommendations = Pages(recommend, "recommendations", v1.Recommendation)
    iter_similar = Pages(find_similar, "results", v1.SimilarResult)
    iter_members = Pages(list_members, "members", v1.Entity)
    iter_lookup = Pages(lookup, "entities", v1.Entity)

    def __init__(
        self,
        server: str | None = None,
        *,
        token: str | None = None,
        timeout: float = 10,
        retries: int = 6,
        read_own_writes: bool = True,
        tls: bool = False,
        ca_file: Path | None = None,
        cert_file: Path | None = None,
        key_file: Path | None = None,
        tls_server_name: str | None = None,
    ) -> None:
        """Connects on first use. What is None comes from the environment, as for the CLI.

        Args:
            server: HOST:PORT, several of those with commas, or unix:PATH.
            token: A bearer token.
            timeout: Seconds for each call, with its retries.
            retries: How often to try again when no server answers, or one drops the call.
            read_own_writes: Whether each answer waits until it reflects this client's changes.
            tls: TLS with the system's authorities. Each argument below implies it.
            ca_file: The authorities to trust instead.
            cert_file: The caller's certificate, for mutual TLS.
            key_file: Its private key.
            tls_server_name: The name in every replica's certificate, if not the first host.
        """
        files = {"CA_FILE": ca_file, "KEY_FILE": key_file, "CERT_FILE": cert_file}
        self._channel = Channel(
            _setting(server, "SERVER") or "127.0.0.1:50051",
            _setting(token, "TOKEN"),
            tls,
            [_setting(given, name) for name, given in files.items()],
            _setting(tls_server_name, "TLS_SERVER_NAME"),
        )
        self._timeout = timeout
        self._retries = retries
        self._reads_own_writes = read_own_writes
        self._writes = _Writes()

    @property
    def sequence(self) -> int:
        """That of this client's last change, or 0. Another can give it as `min_sequence`."""
        return self._writes.sequence

    def with_timeout(self, timeout: float) -> "Client":
        """A client with the same connections and writes, whose calls have another timeout."""
        other = copy.copy(self)
        other._timeout = timeout
        return other

    def batch(self, size: int = 1000) -> Batch:
        """For changes that come one by one."""
        return Batch(lambda request: self._call(request, v1.ApplyChangesResponse).sequence, size)

    def apply(self, changes: Iterable[Change], batch_size: int = 1000) -> int:
        """Sends any number of changes, in order, and returns the sequence of the last.

        Each batch is applied whole or not at all. After a failure the earlier ones stay.
        """
        with self.batch(batch_size) as batch:
            for change in changes:
                batch.add(change)
        return batch.sequence

    def close(self) -> None:
        self._channel.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _call(self, request: Any, response_type: type[Response]) -> Response:
        if isinstance(request, v1.ApplyChangesRequest):
            name_events(request)
        elif self._reads_own_writes:
            request.min_sequence = max(request.min_sequence, self.sequence)
        method = request.DESCRIPTOR.name.removesuffix("Request")
        response: Response = response_type.FromString(
            self._channel.call(method, request.SerializeToString(), self._timeout, self._retries)
        )
        if isinstance(response, v1.ApplyChangesResponse):
            self._writes.note(response.sequence)
        return response
