# Sessions are in memcached, queues in Redis.
sessions:
  listen: 127.0.0.1:22121
  hash: fnv1a_64
  hash_tag: "{}"
  distribution: ketama
  timeout: 400
  preconnect: true
  auto_eject_hosts: true
  server_retry_timeout: 2000
  servers:
   - 127.0.0.1:11211:1
   - 127.0.0.1:11213:2 münchen
   - 127.0.0.2:11211:1 127.0.0.2:11211
   - ::1:11214:1
   - /run/memcached.sock:3

queues:
  listen: 127.0.0.1:22122
  redis: true
  redis_auth: hunter2
  servers:
   - 127.0.0.1:6379:1
