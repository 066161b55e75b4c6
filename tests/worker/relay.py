"""A relay between a test's own processes on loopback, which can fall silent or add TLS."""

import selectors
import socket
import threading
from contextlib import suppress


class Relay:
    """``tls`` is a server's SSL context."""

    def __init__(self, target_port, tls=None):
        self._target, self._tls = ("127.0.0.1", target_port), tls
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._links = set()
        self.port = self._listener.getsockname()[1]
        #: While this is set, bytes vanish, and the connections that lost some stay silent.
        self.is_silent = False
        threading.Thread(target=self._accept, daemon=True).start()

    def reroute(self, url):
        return url.replace(f":{self._target[1]}/", f":{self.port}/")

    def cut(self):
        for link in list(self._links):
            with suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                threading.Thread(target=self._serve, args=[near], daemon=True).start()

    def _serve(self, near):
        with suppress(OSError), near, socket.create_connection(self._target) as far:
            for end in (near, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with self._tls.wrap_socket(near, server_side=True) if self._tls else near as link:
                self._links.add(link)
                try:
                    self._copy({link: far, far: link})
                finally:
                    self._links.discard(link)

    def _copy(self, partners):
        is_broken = False
        with selectors.DefaultSelector() as selector:
            for end in partners:
                selector.register(end, selectors.EVENT_READ)
            while True:
                for key, _ in selector.select():
                    if not (data := key.fileobj.recv(2**16)):
                        return
                    is_broken |= self.is_silent
                    if not is_broken:
                        partners[key.fileobj].sendall(data)
