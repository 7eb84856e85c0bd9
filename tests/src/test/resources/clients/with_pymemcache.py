import sys

from pymemcache.client.base import Client


def check(actual, expected):
    assert actual == expected, f"{actual!r} is not {expected!r}"


client = Client(("127.0.0.1", int(sys.argv[1])))  # its writes are noreply by default
values = {f"k{i}": b"v%d" % i for i in range(500)}
check(client.set_many(values), [])
check(client.get_many([*values, "absent"]), values)
check(client.add("k0", "x", noreply=False), False)
client.append("k0", ">")
client.prepend("k0", "<")
value, token = client.gets("k0")
check(value, b"<v0>")
check(client.cas("k0", "10", token), True)
check(client.cas("k0", "20", token), False)
check(client.incr("k0", 5), 15)
check(client.touch("k0", 100, noreply=False), True)
client.delete_many(values)
check(client.get_many(values), {})
check(client.version()[:4], b"1.6.")
check(type(client.stats()[b"curr_items"]), int)
print("ok")
