# Two clustered proxies before three memcached nodes, and Prometheus. See docs/deployment.md.
name: tidegate

x-proxy: &proxy
  build: {context: .., dockerfile: docker/Dockerfile}
  depends_on: [memcached-1, memcached-2, memcached-3]
  restart: unless-stopped
  stop_grace_period: 20s
  read_only: true
  # Netty loads its native transport from here.
  tmpfs: ["/tmp:exec,mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-secrets: &secrets
  TIDEGATE_SECRET: ${TIDEGATE_SECRET:?set it to the output of openssl rand -hex 32}
  TIDEGATE_ADMIN_TOKEN: ${TIDEGATE_ADMIN_TOKEN:?set it to the output of openssl rand -hex 16}

x-memcached: &memcached
  image: memcached:1.6
  command: [memcached, -m, "256"]
  restart: unless-stopped

services:
  proxy-1:
    <<: *proxy
    environment: {<<: *secrets, CLUSTER_BIND: "proxy-1:5701"}
    ports: ["127.0.0.1:11211:11211", "127.0.0.1:9150:9150"]
    # The directory, not the file: a mounted file misses a save that replaces it.
    volumes: ["./tidegate:/etc/tidegate:ro", "state-1:/var/lib/tidegate"]

  proxy-2:
    <<: *proxy
    environment: {<<: *secrets, CLUSTER_BIND: "proxy-2:5701"}
    ports: ["127.0.0.1:11212:11211", "127.0.0.1:9151:9150"]
    volumes: ["./tidegate:/etc/tidegate:ro", "state-2:/var/lib/tidegate"]

  memcached-1: *memcached
  memcached-2: *memcached
  memcached-3: *memcached

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro"]
    secrets: [admin_token]

secrets:
  admin_token: {environment: TIDEGATE_ADMIN_TOKEN}

volumes:
  state-1:
  state-2:
