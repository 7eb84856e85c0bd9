# An application with its own proxy at 127.0.0.1:11211. The proxy follows the members of tier.yaml
# for the view, and talks to the nodes itself. Needs Kubernetes 1.29 or later.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: application
spec:
  replicas: 2
  selector:
    matchLabels: {app: application}
  template:
    metadata:
      labels: {app: application, tidegate: proxy}
    spec:
      securityContext:
        fsGroup: 10001
      initContainers:
        - name: tidegate
          image: tidegate:0.1.0
          # This makes it a sidecar: ready before the application starts, and stopped after it.
          restartPolicy: Always
          env:
            - {name: ROLE, value: client}
            - {name: THREADS, value: "1"}
            - {name: LISTEN, value: "127.0.0.1:11211"}
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
          envFrom:
            - secretRef: {name: tidegate}
          ports:
            - {name: admin, containerPort: 9150}
          # No readiness probe: a proxy that can only answer misses should not take the pod away.
          startupProbe:
            httpGet: {path: /readyz, port: 9150}
            periodSeconds: 1
            failureThreshold: 180
          livenessProbe:
            httpGet: {path: /healthz, port: 9150}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 384Mi}
            limits: {memory: 1Gi}
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
          volumeMounts:
            - {name: tidegate-config, mountPath: /etc/tidegate, readOnly: true}
            - {name: tidegate-state, mountPath: /var/lib/tidegate}
            - {name: tidegate-tmp, mountPath: /tmp}
      containers:
        # Replace this with your application.
        - name: application
          image: busybox:1.36
          command: [sleep, infinity]
      volumes:
        - name: tidegate-config
          configMap: {name: tidegate}
        - name: tidegate-state
          emptyDir: {}
        - name: tidegate-tmp
          emptyDir: {}
