"""The keys of testdata/sample.rdb: a small web shop in database 0, and its cache in database 1."""

import json
from collections.abc import Iterator

from workload import FAR_MS, Command

HOUR_MS = 3_600_000
FIRST_ORDER_MS = 1_767_225_600_000
USERS = [("Zoë", "Zürich", "premium"), ("Amir", "Toronto", "free"), ("Mei", "東京", "premium"),
         ("Tomás", "Porto", "trial"), ("Priya", "Pune", "free"), ("Kofi", "Accra", "premium")]
PRODUCTS = [("Kettle", 39.9), ("Teapot", 24.5), ("Mug", 8), ("Green tea", 6.75), ("Strainer", 4.2)]
LIBRARY = """#!lua name=shop
redis.register_function('take_stock', function(keys, args) return redis.call('DECRBY', keys[1], args[1]) end)
"""


def shop() -> Iterator[Command]:
    for n, (name, city, plan) in enumerate(USERS, 1):
        yield ("HSET", f"user:{n}", "name", name, "email", f"user{n}@example.com", "city", city, "plan", plan)
        yield ("ZADD", "leaderboard", n * 370 % 1000 + 0.5, f"user:{n}")
        yield ("PFADD", "visitors:unique", name)
    for n, token in enumerate(("9f2c41d7", "b07e5a13", "4c8d90ee"), 1):
        yield ("SET", f"session:{token}", f"user:{n}", "PXAT", FAR_MS + n * HOUR_MS)
    yield ("HSET", "login:1", "device", "phone", "code", "492817")
    yield ("HPEXPIREAT", "login:1", FAR_MS, "FIELDS", 1, "code")
    yield ("SET", "greeting", "Welcome to the tea shop")
    yield ("SET", "visits", 18_342)
    yield ("RPUSH", "cart:1", "product:1", "product:4", "product:4")
    yield ("RPUSH", "cart:3", "product:2", "product:3")
    yield ("PEXPIREAT", "cart:3", FAR_MS)
    yield ("RPUSH", "queue:emails", "welcome:5", "receipt:1", "welcome:6")
    yield ("SADD", "tags:product:1", "kitchen", "electric", "steel")
    yield ("SADD", "tags:product:4", "tea", "organic")
    yield ("SADD", "followers:1", 2, 3, 6)
    yield ("GEOADD", "stores", 8.5417, 47.3769, "Zürich", -8.6291, 41.1579, "Porto")
    for n, (_, price) in enumerate(PRODUCTS, 1):
        yield ("SET", f"stock:{n}", n * 17 % 40)
        yield ("XADD", "orders", f"{FIRST_ORDER_MS + n * HOUR_MS}-0", "user", n, "product", n, "total", price)
    yield ("XGROUP", "CREATE", "orders", "shipping", 0)
    yield ("XREADGROUP", "GROUP", "shipping", "packer-1", "COUNT", 2, "STREAMS", "orders", ">")
    yield ("XACK", "orders", "shipping", f"{FIRST_ORDER_MS + HOUR_MS}-0")
    yield ("FUNCTION", "LOAD", LIBRARY)

    yield ("SELECT", 1)
    for n, (name, price) in enumerate(PRODUCTS, 1):
        product = json.dumps({"id": n, "name": name, "price": price}, separators=(",", ":"))
        yield ("SET", f"cache:product:{n}", product, "PXAT", FAR_MS + n * HOUR_MS)
    links = "".join(f'<li><a href="/product/{n}">{name}</a></li>' for n, (name, _) in enumerate(PRODUCTS, 1))
    yield ("SET", "cache:page:home", f"<ul>{links}</ul>")
    yield ("SET", "cache:favicon", b"\x89PNG\r\n\x1a\n")
