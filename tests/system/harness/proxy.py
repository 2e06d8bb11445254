"""A TCP relay on loopback whose connections can be made to hang, to lose one direction or to end at any byte."""
import contextlib
import socket
import threading


class Fuse:
    """Once lit, it lets so many more bytes through, and blows at the next."""

    def __init__(self):
        self.left, self.lock = None, threading.Lock()

    def light(self, length):
        with self.lock:
            self.left = length

    def is_lit(self):
        return self.left is not None

    def admit(self, data):
        with self.lock:
            admitted = data[: self.left]
            self.left = self.left - len(data) if self.is_lit() and admitted == data else None
        return admitted


class Link:
    def __init__(self, client, server, fuses, rewrite):
        self.sockets = client, server
        self.passes = {client: True, server: True}
        for route in (client, server, fuses["to server"], rewrite), (server, client, fuses["to client"], bytes):
            threading.Thread(target=self.relay, args=route, daemon=True).start()

    def relay(self, source, target, fuse, rewrite):
        with contextlib.suppress(OSError):
            while data := rewrite(source.recv(65536)):
                if self.passes[source]:
                    target.sendall(admitted := fuse.admit(data))
                    if admitted != data:
                        break
        if self.passes[source]:
            self.cut()

    def cut(self):
        for end in self.sockets:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


class Proxy:
    """Faults strike the connections that exist; later ones work. `rewrite` changes what clients send."""

    def __init__(self, target_port, rewrite=bytes):
        self.rewrite = rewrite
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port, self.target_port, self.links = self.listener.getsockname()[1], target_port, []
        self.fuses = {"to server": Fuse(), "to client": Fuse()}  # the connection that blows one is cut there
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self.listener.accept()
                server = socket.create_connection(("127.0.0.1", self.target_port))
                self.links.append(Link(client, server, self.fuses, self.rewrite))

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
