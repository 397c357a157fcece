# One PostgreSQL, for accounts, saved data and leaderboards. Games play on while it restarts.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: postgres
  namespace: snakepit
spec:
  replicas: 1
  # Two at once would share one data folder.
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app: postgres
  template:
    metadata:
      labels:
        app: postgres
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        # The user "postgres" of the Alpine image.
        runAsUser: 70
        fsGroup: 70
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: postgres
          image: postgres:17-alpine
          ports:
            - name: postgres
              containerPort: 5432
          env:
            - name: POSTGRES_USER
              value: snakepit
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef:
                  name: snakepit
                  key: postgres-password
            # A folder inside the volume, whose own root may hold lost+found.
            - name: PGDATA
              value: /var/lib/postgresql/data/snakepit
          readinessProbe:
            exec:
              command: [pg_isready, -h, 127.0.0.1, -U, snakepit]
            periodSeconds: 2
          resources:
            requests:
              cpu: 250m
              memory: 256Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: data
              mountPath: /var/lib/postgresql/data
            - name: socket
              mountPath: /var/run/postgresql
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: postgres
        - name: socket
          emptyDir: {}
        - name: tmp
          emptyDir: {}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: postgres
  namespace: snakepit
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
---
apiVersion: v1
kind: Service
metadata:
  name: postgres
  namespace: snakepit
spec:
  selector:
    app: postgres
  ports:
    - name: postgres
      port: 5432
      targetPort: postgres
