# Two replicas of every key, in different racks. A dead node costs no hits, and a multi-get
# touches fewer nodes.
listen: ${TIDEGATE_LISTEN:-127.0.0.1:11211}
state_dir: ${TIDEGATE_STATE:-./state}

pools:
  main:
    replicas: 2
    timeout: 250ms
    servers:
      - {address: cache-1.internal:11211, name: a, host: rack-1}
      - {address: cache-2.internal:11211, name: b, host: rack-1}
      - {address: cache-3.internal:11211, name: c, host: rack-2, weight: 2}
    transition:
      max_duration: 15m
      rate: 20000
