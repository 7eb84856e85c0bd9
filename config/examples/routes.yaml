# Several pools behind one port. The longest matching prefix wins.
listen:
  - 127.0.0.1:11211
  - "[::1]:11211"
flush_all: false

limits:
  max_value: 2MB
  max_connections: 5000

pools:
  sessions:
    servers: [10.0.1.1:11211, 10.0.1.2:11211]
    replicas: 2
  general:
    servers: [10.0.2.1:11211, 10.0.2.2:11211, 10.0.2.3:11211]
    hash_tag: "{}" # user:{42}:name and user:{42}:mail share a node
    on_failure: rehash

routes:
  - {prefix: "session:", pool: sessions}
  - {prefix: "feed:", pool: general, enough: 0.9, deadline: 20ms}
  - {prefix: "", pool: general}
