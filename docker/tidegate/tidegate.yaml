# Both proxies of compose.yaml follow this file. Edit the servers and save to resize.
listen: ${LISTEN:-0.0.0.0:11211}
admin: ${ADMIN:-0.0.0.0:9150}
admin_token: ${TIDEGATE_ADMIN_TOKEN}
state_dir: ${STATE_DIR:-/var/lib/tidegate}

pools:
  main:
    replicas: 2
    servers:
      - {name: memcached-1, address: "${NODE_1:-memcached-1:11211}"}
      - {name: memcached-2, address: "${NODE_2:-memcached-2:11211}"}
      - {name: memcached-3, address: "${NODE_3:-memcached-3:11211}"}

cluster:
  bind: ${CLUSTER_BIND}
  members: ["${MEMBER_1:-proxy-1:5701}", "${MEMBER_2:-proxy-2:5701}"]
  secret: ${TIDEGATE_SECRET}
  # Either proxy serves alone. Across machines, run three with a quorum of 2.
  quorum: 1
