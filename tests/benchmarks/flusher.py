"""The floor for a durable answer: a server that appends what comes, flushes it, and answers.

Its argument is a file to append to. It prints its port.
"""

import os
import selectors
import socket
import sys

ORDER, ANSWER = b"\x0135=D\x01", b"\x01150=0\x01".ljust(250)

if __name__ == "__main__":
    file = os.open(sys.argv[1], os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    listener, selector = socket.create_server(("127.0.0.1", 0)), selectors.DefaultSelector()
    selector.register(listener, selectors.EVENT_READ)
    print(listener.getsockname()[1], flush=True)
    while True:
        received = {}
        for key, _ in selector.select():
            if key.fileobj is listener:
                client = listener.accept()[0]
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
                selector.register(client, selectors.EVENT_READ)
            else:
                received[key.fileobj] = key.fileobj.recv(1 << 20) or sys.exit()
        os.write(file, b"".join(received.values()))
        os.fdatasync(file)
        for client, data in received.items():
            client.sendall(ANSWER * data.count(ORDER))
