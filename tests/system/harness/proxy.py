"""A TCP relay on loopback whose connections can be made to hang or to lose one direction."""
import contextlib
import socket
import threading


class Link:
    def __init__(self, client, server):
        self.sockets = client, server
        self.passes = {client: True, server: True}
        for source, target in (client, server), (server, client):
            threading.Thread(target=self.relay, args=(source, target), daemon=True).start()

    def relay(self, source, target):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if self.passes[source]:
                    target.sendall(data)
        if self.passes[source]:
            self.cut()

    def cut(self):
        for end in self.sockets:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


class Proxy:
    """Faults strike the connections that exist; later ones work."""

    def __init__(self, target_port):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port, self.target_port, self.links = self.listener.getsockname()[1], target_port, []
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self.listener.accept()
                self.links.append(Link(client, socket.create_connection(("127.0.0.1", self.target_port))))

    def lose_answers(self):
        for link in self.links:
            link.passes[link.sockets[1]] = False

    def hang(self):
        for link in self.links:
            link.passes = dict.fromkeys(link.sockets, False)

    def cut(self):
        for link in self.links:
            link.cut()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()
        self.cut()
