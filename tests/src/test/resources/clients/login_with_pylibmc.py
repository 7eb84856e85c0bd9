"""Logs in with SASL PLAIN. Arguments: PLAIN_PORT,TLS_PORT and the certificates' directory."""
import sys

import pylibmc

server = "127.0.0.1:" + sys.argv[1].split(",")[0]


def connect(password):
    return pylibmc.Client([server], binary=True, username="app", password=password)


client = connect("sesame")
assert client.set("from-pylibmc", b"v")
assert client.get("from-pylibmc") == b"v"
try:
    value = connect("wrong").get("from-pylibmc")
except pylibmc.Error:
    print("ok")
else:
    sys.exit(f"a wrong password got {value!r}")
