"""Hosts that are network namespaces, on a switch whose cables can be pulled."""

import os
import shutil
import subprocess
from contextlib import contextmanager

from deploy.local.kafka import Host

# It runs a command with a network and process table of its own, so nothing outlasts it.
APART = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"] + (
    ["--user", "--map-current-user", "--keep-caps"] if os.geteuid() else []
)
_SUBNET = "192.0.2"  # Reserved for examples, and this network has no way out.


def _ip(words, launcher=()):
    subprocess.run([*launcher, "ip", *words.split()], check=True)


class Network:
    """The first host is the switch's own. Make it only in a command that runs `APART`."""

    def __init__(self, hosts):
        assert os.getpid() == 1, "These namespaces are not our own."
        self._numbers = iter(range(1, 255))
        self._holders = []
        _ip("link set dev lo up")
        # With no address given, the bridge would change its own as cables were pulled.
        _ip("link add name switch address 02:00:00:00:00:01 up type bridge")
        self.hosts = [Host(self.new_address(Host()))]
        for number in range(1, hosts):
            self.hosts.append(self._add_host(f"cable{number}"))

    def new_address(self, host):
        address = f"{_SUBNET}.{next(self._numbers)}"
        _ip(f"address add {address}/24 dev {'card' if host.launcher else 'switch'}", host.launcher)
        return address

    @contextmanager
    def cut_off(self, host):
        """Its packets vanish. Its link stays up, so nothing on either side is told."""
        cable = f"cable{self.hosts.index(host)}"
        _ip(f"link set dev {cable} nomaster")
        try:
            yield
        finally:
            _ip(f"link set dev {cable} master switch")

    def _add_host(self, cable):
        command = ["unshare", "--net", "sh", "-c", "echo made; exec sleep infinity"]
        self._holders.append(holder := subprocess.Popen(command, stdout=subprocess.PIPE))
        assert holder.stdout.readline() == b"made\n"
        launcher = shutil.which("nsenter"), f"--net=/proc/{holder.pid}/ns/net"
        _ip(f"link add name {cable} type veth peer name card netns {holder.pid}")
        _ip(f"link set dev {cable} master switch up")
        for device in ("lo", "card"):
            _ip(f"link set dev {device} up", launcher)
        return Host(self.new_address(Host(launcher=launcher)), launcher)
