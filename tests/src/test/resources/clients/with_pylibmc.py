import sys

import pylibmc


def check(actual, expected):
    assert actual == expected, f"{actual!r} is not {expected!r}"


for binary in (False, True):
    client = pylibmc.Client([f"127.0.0.1:{sys.argv[1]}"], binary=binary, behaviors={"cas": True})
    values = {f"k{i}": {"pickled": i} for i in range(500)}
    check(client.set_multi(values), [])
    check(client.get_multi([*values, "absent"]), values)
    check(client.add("k0", "x"), False)
    value, token = client.gets("k0")
    check(client.cas("k0", 10, token), True)
    check(client.cas("k0", 20, token), False)
    check(client.incr("k0", 5), 15)
    check(client.touch("k0", 100), True)
    check(client.delete("k0"), True)
    check(client.get("k0"), None)
    check("curr_items" in client.get_stats()[0][1], True)
    client.flush_all()
    check(client.get_multi(list(values)), {})
print("ok")
