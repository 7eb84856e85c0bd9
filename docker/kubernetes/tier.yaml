# Three clustered proxies behind the Service "tidegate". Needs memcached.yaml and the Secret
# "tidegate"; see docs/deployment.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: tidegate
data:
  # The sidecars read this too, so one edit resizes the pool for all.
  tidegate.yaml: |
    listen: ${LISTEN:-0.0.0.0:11211}
    admin: ${ADMIN:-0.0.0.0:9150}
    admin_token: ${TIDEGATE_ADMIN_TOKEN}
    threads: ${THREADS}
    state_dir: ${STATE_DIR:-/var/lib/tidegate}
    pools:
      main:
        replicas: 2
        servers:
          - {name: memcached-0, address: "${NODE_1:-memcached-0.memcached:11211}"}
          - {name: memcached-1, address: "${NODE_2:-memcached-1.memcached:11211}"}
          - {name: memcached-2, address: "${NODE_3:-memcached-2.memcached:11211}"}
    cluster:
      role: ${ROLE}
      bind: ${POD_IP}:${CLUSTER_PORT:-5701}
      members: ${MEMBERS:-tidegate-members:5701}
      secret: ${TIDEGATE_SECRET}
      quorum: ${QUORUM:-2}
---
apiVersion: v1
kind: Service
metadata:
  name: tidegate
spec:
  selector: {app: tidegate}
  ports:
    - {name: memcached, port: 11211}
---
apiVersion: v1
kind: Service
metadata:
  name: tidegate-members
spec:
  clusterIP: None
  # A member is not ready until it has found the others.
  publishNotReadyAddresses: true
  selector: {app: tidegate}
  ports:
    - {name: cluster, port: 5701}
    - {name: admin, port: 9150}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: tidegate
spec:
  serviceName: tidegate-members
  replicas: 3
  # One at a time, the first would wait for a quorum for ever.
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: tidegate}
  template:
    metadata:
      labels: {app: tidegate, tidegate: proxy}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: tidegate}
      containers:
        - name: tidegate
          image: tidegate:0.1.0
          env:
            - {name: ROLE, value: member}
            - {name: THREADS, value: "2"}
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
          envFrom:
            - secretRef: {name: tidegate}
          ports:
            - {name: memcached, containerPort: 11211}
            - {name: admin, containerPort: 9150}
            - {name: cluster, containerPort: 5701}
          startupProbe:
            httpGet: {path: /healthz, port: admin}
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: admin}
            periodSeconds: 2
          lifecycle:
            # Serves on until the Service has stopped sending new connections.
            preStop:
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            # No subPath, which would never see an edit.
            - {name: config, mountPath: /etc/tidegate, readOnly: true}
            - {name: state, mountPath: /var/lib/tidegate}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: tidegate}
        - name: tmp
          emptyDir: {}
  volumeClaimTemplates:
    - metadata: {name: state}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 1Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tidegate
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: tidegate}
---
# The cluster port is not encrypted, so only proxies may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tidegate
spec:
  podSelector:
    matchLabels: {app: tidegate}
  ingress:
    - from:
        - podSelector:
            matchLabels: {tidegate: proxy}
      ports:
        - port: 5701
    - from:
        - podSelector: {}
      ports:
        - port: 11211
    - from:
        - namespaceSelector: {}
      ports:
        - port: 9150
