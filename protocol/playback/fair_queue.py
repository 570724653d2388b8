"""A queue in which senders take turns."""

import threading
from collections import OrderedDict, deque
from collections.abc import Hashable
from typing import Generic, TypeVar

Item = TypeVar("Item")
Sender = tuple[Hashable, Hashable]  # a key, and one of the clients that share it


class FairQueue(Generic[Item]):
    """Keys take turns, and so do the clients of a key. Each client's own items keep their order."""

    def __init__(self) -> None:
        self._keys: OrderedDict[Hashable, OrderedDict[Hashable, deque[Item]]] = OrderedDict()
        self._lock = threading.Lock()

    def __bool__(self) -> bool:
        return bool(self._keys)

    def put(self, item: Item, sender: Sender) -> None:
        key, client = sender
        with self._lock:
            self._keys.setdefault(key, OrderedDict()).setdefault(client, deque()).append(item)

    def take(self) -> Item | None:
        with self._lock:
            if not self._keys:
                return None
            key, clients = self._keys.popitem(last=False)
            client, items = clients.popitem(last=False)
            item = items.popleft()
            if items:
                clients[client] = items
            if clients:
                self._keys[key] = clients
            return item
