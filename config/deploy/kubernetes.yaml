# One pod for each plant, all on one broker. Pod batchreach-N runs the file batchreach-N.yaml of
# the ConfigMap batchreach-plants, and keeps its journal on a volume of its own.
apiVersion: v1
kind: Service
metadata:
  name: batchreach
spec:
  clusterIP: None
  publishNotReadyAddresses: true  # Dashboard and metrics matter most when a daemon is not ready.
  selector: {app.kubernetes.io/name: batchreach}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: batchreach
spec:
  serviceName: batchreach
  replicas: 2  # The number of plants. A plant never has more than one daemon.
  podManagementPolicy: Parallel  # No plant waits for another.
  selector:
    matchLabels: {app.kubernetes.io/name: batchreach}
  template:
    metadata:
      labels: {app.kubernetes.io/name: batchreach}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false  # They would add BATCHREACH_* variables.
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: daemon
          image: batchreach:0.1.0
          args: [run, "/etc/batchreach/$(POD_NAME).yaml"]
          env:
            - name: POD_NAME
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
            - name: BATCHREACH_BROKER
              value: mqtt://mosquitto:1883
            - name: BATCHREACH_DISPATCH
              value: "false"
            - name: BATCHREACH_USERNAME
              valueFrom: {secretKeyRef: {name: batchreach-broker, key: username, optional: true}}
            - name: BATCHREACH_PASSWORD
              valueFrom: {secretKeyRef: {name: batchreach-broker, key: password, optional: true}}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 2Gi}  # Above the search's own memory_limit, 1 GiB by default.
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: plants, mountPath: /etc/batchreach, readOnly: true}
            - {name: state, mountPath: /var/lib/batchreach}
            - {name: temporary, mountPath: /tmp}
      volumes:
        - name: plants
          configMap: {name: batchreach-plants}
        - name: temporary
          emptyDir: {}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
