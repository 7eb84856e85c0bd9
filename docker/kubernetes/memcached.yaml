# Nodes with stable names: memcached-0.memcached and so on.
apiVersion: v1
kind: Service
metadata:
  name: memcached
spec:
  clusterIP: None
  selector: {app: memcached}
  ports:
    - {name: memcached, port: 11211}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: memcached
spec:
  serviceName: memcached
  replicas: 3
  podManagementPolicy: Parallel
  # A restarted node is empty. Raise this to the time that Tidegate takes to refill one.
  minReadySeconds: 120
  selector:
    matchLabels: {app: memcached}
  template:
    metadata:
      labels: {app: memcached}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 11211
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: memcached}
      containers:
        - name: memcached
          image: memcached:1.6
          args: [memcached, -m, "1024", -c, "8192"]
          ports:
            - {name: memcached, containerPort: 11211}
          readinessProbe:
            tcpSocket: {port: memcached}
            periodSeconds: 2
          resources:
            requests: {cpu: 500m, memory: 1280Mi}
            limits: {memory: 1280Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: memcached
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: memcached}
---
# A write that bypasses Tidegate can leave a stale copy.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: memcached
spec:
  podSelector:
    matchLabels: {app: memcached}
  ingress:
    - from:
        - podSelector:
            matchLabels: {tidegate: proxy}
      ports:
        - port: 11211
