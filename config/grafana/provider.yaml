# Grafana provisioning for compose.yaml, which mounts dashboard.json in this folder.
apiVersion: 1
providers:
  - name: batchreach
    type: file
    options: {path: /etc/grafana/dashboards}
