"""Messages between the pool and a worker. A plain socket can time out halfway through one; a Pipe cannot."""

import pickle
import select
import socket
from typing import Any


def send(connection: socket.socket, message: Any) -> None:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    connection.sendall(len(data).to_bytes(8) + data)


def receive(connection: socket.socket) -> Any:
    return pickle.loads(_exactly(connection, int.from_bytes(_exactly(connection, 8))))


def readable(descriptors: list[int], seconds: float) -> set[int]:
    """Wait until some have a message, or their other side has gone."""
    watch = select.poll()
    for descriptor in descriptors:
        watch.register(descriptor, select.POLLIN)
    return {descriptor for descriptor, _ in watch.poll(1000 * seconds)}


def _exactly(connection: socket.socket, size: int) -> bytearray:
    data = bytearray(size)
    rest = memoryview(data)
    while rest:
        count = connection.recv_into(rest)
        if not count:
            raise ConnectionError("the other side has gone")
        rest = rest[count:]
    return data
