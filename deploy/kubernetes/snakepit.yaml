apiVersion: apps/v1
kind: Deployment
metadata:
  name: snakepit
  namespace: snakepit
spec:
  replicas: 3
  # A new pod is ready before an old one stops, so a room always has somewhere to go.
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  selector:
    matchLabels:
      app: snakepit
  template:
    metadata:
      labels:
        app: snakepit
    spec:
      # Otherwise the Service below would set variables that start with SNAKEPIT_.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app: snakepit
      containers:
        - name: snakepit
          image: snakepit
          ports:
            - name: http
              containerPort: 3000
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef:
                  name: snakepit
                  key: redis-password
            - name: SNAKEPIT_REDIS
              value: redis://:$(REDIS_PASSWORD)@redis:6379
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef:
                  name: snakepit
                  key: postgres-password
            - name: SNAKEPIT_DATABASE
              value: postgres://snakepit:$(POSTGRES_PASSWORD)@postgres:5432/snakepit
            - name: SNAKEPIT_ADMIN_KEY
              valueFrom:
                secretKeyRef:
                  name: snakepit
                  key: admin-key
            - name: SNAKEPIT_TRUST_PROXY
              value: "1"
            # Players move to the pod that runs their room, through node-router.yaml.
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            - name: SNAKEPIT_NODE_URL
              value: /node/$(POD_IP)/
            # Voice goes through the relay in ../stunner. Without STUNner, remove these two.
            - name: SNAKEPIT_ICE_SERVICE
              value: http://stunner-auth.stunner-system:8088/ice?namespace=snakepit
            - name: SNAKEPIT_ICE_POLICY
              value: relay
          startupProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 10
            timeoutSeconds: 5
          # The pod plays on until the ingress has stopped sending to it. Then SIGTERM hands its rooms over, and
          # their players reconnect to pods that are staying.
          lifecycle:
            preStop:
              exec:
                command: [sleep, "5"]
          # No CPU limit: throttling makes ticks late.
          resources:
            requests:
              cpu: 500m
              memory: 256Mi
            limits:
              memory: 1Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: replays
              mountPath: /data
      volumes:
        # Each pod's own. For replays that every pod serves, put a ReadWriteMany claim here.
        - name: replays
          emptyDir:
            sizeLimit: 512Mi
---
apiVersion: v1
kind: Service
metadata:
  name: snakepit
  namespace: snakepit
spec:
  selector:
    app: snakepit
  ports:
    - name: http
      port: 80
      targetPort: http
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: snakepit
  namespace: snakepit
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app: snakepit
